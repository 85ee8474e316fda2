"""The calibrator's standard test: every shift of a gearbox, at several pedals."""
