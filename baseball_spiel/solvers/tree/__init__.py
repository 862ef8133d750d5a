"""Every history of a plate appearance, as flat arrays."""

from baseball_spiel.moved import forwarded_to

# Older pickles look for the tree's classes here.
__getattr__ = forwarded_to("solvers.tree.histories", only=("HistoryTree", "Histories", "_Nodes"))
