"""From the table of pitches to kernels, players, habits and base running."""
