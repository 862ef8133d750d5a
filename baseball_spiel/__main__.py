"""Runs the command line as `python -m baseball_spiel`."""

import sys

from baseball_spiel.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
