"""The tables of docs/validation.md: fitted on March to July 2024, judged on the months after."""
