"""The public tree: the engine for games whose only secrets are cards. It stores no payoffs."""
