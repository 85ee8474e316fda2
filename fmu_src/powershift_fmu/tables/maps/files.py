"""From a file in any of the table reader's formats to the points of a curve or a map."""

from collections.abc import Sequence

from ...model.kit.errors import PowershiftError
from ...warning import cached_with_warnings
from ..reader.binary import excel, matlab, parquet
from ..reader.fields import inventory
from ..reader.formats import binary_format, content
from ..reader.place import NotThere, Place
from ..reader.text import text_file
from .arrays import matlab_sheet, parquet_sheet
from .long_form import read_long_form
from .matrix import is_matrix, read_matrix
from .shapes import Axis, Points
from .sheet import MAX_LINES, Sheet
from .source import Source

# VECTO defines the units of its files, whether their headers have them or not.
VECTO_SUFFIXES = (".vfld", ".vmap", ".vtlm")
VECTO_UNITS = {"rad/s": "rpm", "N.m": "N.m", "kg/s": "g/h"}


def read_points(source: Source, axes: Sequence[Axis]) -> Points:
    """A large map takes longer to parse than to drive with, so the last few are kept."""
    return _kept_points(source, tuple(axes), content(source.path))


def _points_in(source: Source, axes: Sequence[Axis], data: bytes) -> Points:
    place = Place(str(source.path))
    if source.path.suffix.lower() in VECTO_SUFFIXES:
        axes = [axis._replace(bare_unit=VECTO_UNITS.get(axis.unit, "")) for axis in axes]
    kind = binary_format(source.path, data)
    if kind is excel:
        return _read_workbook(place, data, source, axes)
    if source.sheet:
        raise place.error("sheet is for an Excel workbook, and this is none")
    if kind is matlab:
        return _read_sheet(*matlab_sheet(place, data, source, axes), axes)
    if kind is parquet:
        return _read_sheet(parquet_sheet(place, data), source, axes)
    if kind:
        raise place.error(f"{kind.KIND} holds signals over time: save the points as CSV")
    return _read_sheet(Sheet.of_text(text_file(place, data), MAX_LINES), source, axes)


_kept_points = cached_with_warnings(_points_in, most=8)


def _read_sheet(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    read = read_matrix if len(axes) == 3 and is_matrix(sheet, source) else read_long_form
    return read(sheet, source, axes)


def _read_workbook(place: Place, data: bytes, source: Source, axes: Sequence[Axis]) -> Points:
    """Read the one sheet that has the axes. A fault in a sheet is not passed over."""
    sheets = {title: file for title, file, _ in excel.sheets(place, data)}
    chosen = {title: file for title, file in sheets.items() if source.sheet in ("", title)}
    if not chosen:
        raise place.error(f"there is no sheet {source.sheet!r} among {inventory(sheets)}")
    found: dict[str, Points] = {}
    misses: list[NotThere] = []
    for title, file in chosen.items():
        try:
            found[title] = _read_sheet(Sheet.of_text(file), source, axes)
        except NotThere as miss:
            misses.append(miss)
        except PowershiftError as fault:
            hint = '. If another sheet is meant, say so with sheet = "NAME"' * (len(chosen) > 1)
            raise PowershiftError(f"{fault}{hint}") from None
    if len(found) > 1:
        first, second, *_ = found
        raise place.error(f'the sheets {first!r} and {second!r} both fit; give sheet = "NAME"')
    if not found:
        raise NotThere(excel.why_no_sheet_fits(misses))
    return found.popitem()[1]
