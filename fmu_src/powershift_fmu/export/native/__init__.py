"""The gearbox in C: its sources, their compilation, and the FMI 2.0 and 3.0 archives."""
