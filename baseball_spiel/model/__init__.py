"""Baseball in plain NumPy: rules, records, kernels and the plate appearance."""
