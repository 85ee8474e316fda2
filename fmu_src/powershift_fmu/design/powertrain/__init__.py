"""The parts of a car, their values and their wires."""
