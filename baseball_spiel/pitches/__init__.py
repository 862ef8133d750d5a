"""From vendors' files to one neutral table of pitches."""
