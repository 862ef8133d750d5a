"""Speed, memory and validation measurements. They are not part of the package."""
