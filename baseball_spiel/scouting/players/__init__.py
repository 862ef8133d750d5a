"""One player beside his league, with what is not known about him."""
