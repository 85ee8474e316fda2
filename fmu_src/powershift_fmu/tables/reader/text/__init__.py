"""Tables as text, in the many forms in which people and programs save them."""

from collections.abc import Sequence

from ...table import Table
from ..choice import Choice
from ..names import Column
from ..place import NotThere, Place
from .dialects import in_common_form
from .encoding import as_utf8, is_text
from .file import TextFile
from .header_row import NoHeader
from .long_form import read_long_form
from .rows import read_wide_form

__all__ = ["NoHeader", "TextFile", "is_text", "read_rows", "text_file"]


def text_file(place: Place, data: bytes) -> TextFile:
    return TextFile(place, in_common_form(place, as_utf8(data)))


def read_rows(file: TextFile, columns: Sequence[Column], choice: Choice) -> Table:
    try:
        return read_wide_form(file, columns, choice)
    except NotThere as error:
        miss = error
    if table := read_long_form(file, columns, choice):
        return table
    raise miss
