"""The arrays of a MATLAB or a Parquet file, laid out as the text of a sheet."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest

from ..reader.binary import matlab, parquet
from ..reader.binary.damage import refusing_damage
from ..reader.channels import Array
from ..reader.names import plain
from ..reader.place import Place
from ..reader.text import TextFile
from .grids import TOO_LARGE
from .headings import name_and_unit
from .shapes import Axis
from .sheet import MAX_CELLS
from .source import Source


def parquet_as_text(place: Place, data: bytes) -> TextFile:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with refusing_damage(place, parquet.KIND):
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            raise place.error(TOO_LARGE)
        table = file.read(use_threads=False)
        headings = [str(parquet.heading_of(field)) for field in table.schema]
        columns = [column.to_pylist() for column in table.columns]
    return _as_text(place, [headings, *zip(*columns, strict=True)])


def matlab_as_text(place: Place, data: bytes, source: Source, axes: Sequence[Axis]) -> TextFile:
    """Read vectors as columns, or one matrix, with or without a vector for each of its axes."""
    vectors, matrices = matlab.vectors_and_matrices(place, matlab.load(place, data))
    vectors = {name: vector for name, vector in vectors.items() if vector.size > 1}
    if sum(array.size for array in (*vectors.values(), *matrices.values())) > MAX_CELLS:
        raise place.error(TOO_LARGE)
    if not matrices:
        columns = (vector.tolist() for vector in vectors.values())
        return _as_text(place, [list(vectors), *zip_longest(*columns)])
    if len(matrices) > 1:
        raise place.error(f"it holds the matrices {', '.join(matrices)}: save the one alone")
    name, matrix = matrices.popitem()
    if not vectors:
        return _as_text(place, matrix.tolist())
    down = _axis_vector(place, vectors, matrix.shape[0], "rows", source.rows, axes)
    others = {key: vector for key, vector in vectors.items() if key != down}
    across = _axis_vector(place, others, matrix.shape[1], "columns", "".join(source.columns), axes)
    rows = ([y, *row] for y, row in zip(vectors[down].tolist(), matrix.tolist(), strict=True))
    return _as_text(place, [[name], [f"{down} \\ {across}", *vectors[across].tolist()], *rows])


def _axis_vector(
    place: Place, vectors: dict[str, Array], size: int, key: str, given: str, axes: Sequence[Axis]
) -> str:
    """Return the name of the vector that is as long as the matrix's rows or columns are many."""

    def forms(heading: str) -> set[str]:
        return {plain(name_and_unit(heading, axis)[0]) for axis in axes}

    fitting = [name for name, vector in vectors.items() if vector.size == size]
    if len(fitting) > 1:
        fitting = [name for name in fitting if forms(name) & forms(given)]
    if len(fitting) != 1:
        cure = f'One vector must have {size} values, or be named, as in {key} = "NAME [UNIT]"'
        raise place.error(f"which is the axis of the matrix's {key}? {cure}")
    return fitting[0]


def _as_text(place: Place, rows: Iterable[Sequence[object]]) -> TextFile:
    text = "\n".join("\t".join(map(_cell, row)) for row in rows)
    return TextFile(place, text.encode(), ("\t",), line_name="row")


def _cell(value: object) -> str:
    if isinstance(value, float | Decimal):
        return f"{value:.16e}"  # every digit, and no doubt about the decimal mark
    return "" if value is None else " ".join(str(value).replace('"', "").split())
