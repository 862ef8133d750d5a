"""Solving on the tree of public histories, with every card at once and no payoff matrix."""
