"""What any model is made of: declarations, the one Model, curves and maps."""
