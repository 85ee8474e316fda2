"""The one reader of input tables and drive cycles; docs/input-files.md says what it accepts.

Each format finds its headings and its numbers. `fields` then decides which column is which signal,
and `signals` checks the numbers and takes them to SI, in the same way for all.
"""

from .channels import read_arrays
from .choice import AUTOMATIC, Choice, ColumnList, ColumnMap
from .formats import read_table
from .names import TIME, Column

__all__ = [
    "AUTOMATIC", "TIME", "Choice", "Column", "ColumnList", "ColumnMap", "read_arrays", "read_table",
]  # fmt: skip
