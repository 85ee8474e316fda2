"""Translates the models' Python to C99; docs/generated-c.md defines the subset."""

from .program import Program
from .source import TranslationError

__all__ = ["Program", "TranslationError"]
