"""From the user's files and settings to a checked powertrain."""
