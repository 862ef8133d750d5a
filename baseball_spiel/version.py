"""The version of the package, which the installer reads without importing it."""

__version__ = "0.5.0"
