"""Baseball's own solvers, and the choice of method."""
