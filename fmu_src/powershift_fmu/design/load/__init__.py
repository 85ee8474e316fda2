"""The vehicle with its engine, motors and battery."""
