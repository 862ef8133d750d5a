"""`verify`: the solvers against each other, against OpenSpiel, and against their definitions."""
