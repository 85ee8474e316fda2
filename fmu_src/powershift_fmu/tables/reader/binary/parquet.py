"""Parquet files. A column's unit is in its name, or under the key "unit" of its metadata."""

from collections.abc import Sequence
from typing import Any

from ...table import Table
from ..channels import Array, on_one_time
from ..choice import Choice
from ..fields import Heading
from ..names import Column
from ..place import Place
from .damage import refusing_damage

KIND = "a Parquet file"


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with refusing_damage(place, KIND):
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        fields = list(file.schema_arrow)
        headings = [Heading(field.name, _unit(field.metadata or {})) for field in fields]

    def load(index: int) -> Array:
        name, kind, rows = fields[index].name, fields[index].type, file.metadata.num_rows
        where = place.at(f"column {index + 1} ({name})")
        is_number = pa.types.is_primitive(kind) or pa.types.is_decimal(kind)
        if not is_number:
            raise where.error(f"it holds {kind}, not numbers")
        with refusing_damage(place, KIND):
            place.check_unpacked(8 * rows)
            twins = sum(field.name == name for field in fields[:index])
            values = file.read([name], use_threads=False)
            values = values.column(values.schema.get_all_field_indices(name)[twins])
            if len(values) != rows:
                raise ValueError(f"{name} has {len(values)} of {rows} rows")
            if values.null_count:
                row = values.is_null().index(True).as_py()
                raise place.at(f"row {row + 1}, column {index + 1} ({name})").error("it is empty")
            if pa.types.is_decimal(kind):  # by way of text, which rounds correctly
                values = values.cast(pa.string()).cast(pa.float64())
            elif pa.types.is_time(kind):
                whole = pa.int32() if kind.bit_width == 32 else pa.int64()
                values = values.cast(whole).cast(pa.int64()).cast(pa.duration(kind.unit))
            array: Array = values.to_numpy()
            return array

    return on_one_time(place, headings, load, columns, choice)


def _unit(metadata: dict[bytes, Any]) -> str:
    return str((metadata.get(b"unit") or metadata.get(b"units") or b"").decode(errors="replace"))
