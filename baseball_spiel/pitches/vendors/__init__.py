"""Other systems' files, each shown to the reader in Statcast's columns and words."""
