"""The car around a gearbox: engine, vehicle and shift control."""
