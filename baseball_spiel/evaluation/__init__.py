"""What judges a policy: its score, best responses, paths, leaks and a `Solution`'s figures."""
