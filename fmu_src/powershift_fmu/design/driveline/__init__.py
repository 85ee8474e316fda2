"""From a driveline file to a model: reading, kinematics and analysis."""
