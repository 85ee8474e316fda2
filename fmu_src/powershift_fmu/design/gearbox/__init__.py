"""The gearbox that a call is about: the paper's or a file's, and what its gears do."""
