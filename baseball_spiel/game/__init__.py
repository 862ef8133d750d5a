"""The OpenSpiel face of a plate appearance."""
