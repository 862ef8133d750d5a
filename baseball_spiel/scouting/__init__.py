"""The analysts' half: real players, advice for them, and its printed pages."""
