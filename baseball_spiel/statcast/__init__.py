"""From Statcast pitches to kernels."""
