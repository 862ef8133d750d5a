"""Baseball in plain NumPy: rules, base-out states, kernels and the plate appearance."""
