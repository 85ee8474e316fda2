"""Signals over time, curves and maps: their grids, and the files that hold them."""
