"""One typed policy, and the one door through which anything that a user hands over becomes it."""
