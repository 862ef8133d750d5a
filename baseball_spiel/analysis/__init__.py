"""Questions asked of solutions."""
