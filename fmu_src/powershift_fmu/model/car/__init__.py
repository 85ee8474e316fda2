"""The car around a gearbox: its engine, motors and battery, the vehicle, and the driver."""
