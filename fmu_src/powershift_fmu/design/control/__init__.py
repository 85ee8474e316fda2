"""What our controller is told of a gearbox: its shift table, schedule and tuning."""
