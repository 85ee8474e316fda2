"""The models as FMUs: interface, description, the PythonFMU adapter and packaging."""
