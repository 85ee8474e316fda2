"""The one reader of input tables and drive cycles; docs/input-files.md says what it accepts."""

from .names import TIME, Column
from .rows import read_table

__all__ = ["TIME", "Column", "read_table"]
