"""Any two-player zero-sum game with perfect recall. Nothing here knows of baseball."""
