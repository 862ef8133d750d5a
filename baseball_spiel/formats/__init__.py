"""Files that users keep: kernels and run-expectancy tables."""
