"""From a file in any of the table reader's formats to the points of a curve or a map."""

from collections.abc import Iterator, Sequence

from ...model.kit.errors import PowershiftError
from ..reader.binary import excel, matlab, parquet
from ..reader.formats import binary_format, content
from ..reader.place import NotThere, Place
from ..reader.text import TextFile, text_file
from .arrays import matlab_as_text, parquet_as_text
from .long_form import read_long_form
from .matrix import is_matrix, read_matrix
from .shapes import Axis, Points
from .sheet import Sheet
from .source import Source


def read_points(source: Source, axes: Sequence[Axis]) -> Points:
    """Read the one sheet that has the axes. A fault in a sheet is not passed over."""
    found: dict[str, Points] = {}
    misses: list[PowershiftError] = []
    texts = dict(_texts(source, axes))
    for title, file in texts.items():
        try:
            sheet = Sheet.of_text(file)
            read = read_matrix if len(axes) == 3 and is_matrix(sheet, source) else read_long_form
            found[title] = read(sheet, source, axes)
        except NotThere as miss:
            misses.append(miss)
        except PowershiftError as fault:
            hint = '. If another sheet is meant, say so with sheet = "NAME"' * (len(texts) > 1)
            raise PowershiftError(f"{fault}{hint}") from None
    if len(found) > 1:
        first, second, *_ = found
        problem = f"the sheets {first!r} and {second!r} both fit"
        raise PowershiftError(f'{source.path}: {problem}; choose one, as in sheet = "{first}"')
    if not found:
        raise PowershiftError(f"{misses[0]}" + ". No other sheet fits either" * (len(misses) > 1))
    return found.popitem()[1]


def _texts(source: Source, axes: Sequence[Axis]) -> Iterator[tuple[str, TextFile]]:
    """Every format becomes text, so that the same rules find its axes and its units."""
    place, data = Place(str(source.path)), content(source.path)
    kind = binary_format(source.path, data)
    if kind is excel:
        sheets = {title: file for title, file, _ in excel.sheets(place, data)}
        chosen = {title: file for title, file in sheets.items() if source.sheet in ("", title)}
        if not chosen:
            raise place.error(f"there is no sheet {source.sheet!r} among {list(sheets)}")
        yield from chosen.items()
    elif source.sheet:
        raise place.error("sheet is for an Excel workbook, and this is none")
    elif kind is matlab:
        yield "", matlab_as_text(place, data, source, axes)
    elif kind is parquet:
        yield "", parquet_as_text(place, data)
    elif kind:
        raise place.error(f"{kind.KIND} holds signals over time: save the points as CSV")
    else:
        yield "", text_file(place, data)
