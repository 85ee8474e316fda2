"""Signals over time: their grid, their units, and the files that hold them."""
