"""A car around a gearbox: its load, its controller, and the values that they agree on."""
