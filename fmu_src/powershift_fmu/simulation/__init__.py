"""One model on given inputs, at a fixed step or in continuous time."""
