"""A game's tree behind one interface, and the three engines that compute on it."""
