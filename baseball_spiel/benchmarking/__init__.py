"""Racing solvers against the exact answer. `baseball_spiel.benchmark` is the function."""
