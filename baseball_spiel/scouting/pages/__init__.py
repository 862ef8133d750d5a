"""Plans, line-ups and matchups as tables for the terminal and as pages to print."""
