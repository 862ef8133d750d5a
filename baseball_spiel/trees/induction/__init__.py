"""Backward induction, by which a solver finds play and an evaluation finds subgames' values."""
