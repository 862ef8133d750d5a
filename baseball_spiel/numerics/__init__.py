"""Arrays, ties, payoff ranges and certificates, with no game in them."""
