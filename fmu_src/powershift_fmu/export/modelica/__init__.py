"""A gearbox as a Modelica package, which calls its generated C."""
