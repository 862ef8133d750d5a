"""Exact and iterative solvers, one module per algorithm."""
