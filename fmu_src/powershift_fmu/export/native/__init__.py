"""The models in C: their sources, their compilation, and the FMI 2.0 and 3.0 archives."""
