"""The command line: one thin module per command.

Every command's module is loaded to parse any of them, so each imports what is slow when it runs.
"""
