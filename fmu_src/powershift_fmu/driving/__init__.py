"""A car on a drive cycle: the driver, the steady start and the verdict."""
