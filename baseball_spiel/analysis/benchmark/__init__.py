"""Racing solvers against the exact answer."""
