"""Takes a powertrain over a cycle."""
