"""Translates a user's controller class; docs/controller-python.md defines the subset.

Built-in models are typed and tested, so their C is bare. A user's code is neither: here the types
are inferred, and whatever can fail in Python is checked. Each layer builds on the one before:
frame, arithmetic, constants, places, walks, lists, subscripts, calls, objects, built_ins, callees,
expressions, assignments, statements, definitions.
"""

from .controller import Controller

__all__ = ["Controller"]
