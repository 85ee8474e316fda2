"""A user's controller class as a model; docs/controller-python.md has the rules."""
