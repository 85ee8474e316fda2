"""Any gearbox: the paper's step with more rows. docs/driveline-method.md derives it."""
