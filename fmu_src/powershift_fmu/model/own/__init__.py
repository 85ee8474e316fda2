"""A user's own controller class as a model; docs/controller-python.md has the rules."""
