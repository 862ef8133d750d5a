"""The questions asked about two players: `plan` and `matchup`."""
