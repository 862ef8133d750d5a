"""Files that users keep: kernels, and run-expectancy and base-running tables."""
