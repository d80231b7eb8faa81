"""Hazard curves under a logic tree, for every kind that computes them."""
