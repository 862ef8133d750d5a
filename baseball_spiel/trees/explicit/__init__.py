"""The explicit tree: every history of a baseball game as flat arrays, and its sequence form."""
