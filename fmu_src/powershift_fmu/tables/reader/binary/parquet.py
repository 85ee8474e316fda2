"""Parquet files. A column's unit is in its name, or under the key "unit" of its metadata."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...table import Table
from ..channels import Array, on_one_time
from ..choice import Choice
from ..fields import Heading
from ..names import TIME, Column, match
from ..place import Place
from .damage import refusing_damage

KIND = "a Parquet file"
_UNNAMED_INDEX = "__index_level_0__"  # as pandas stores it


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    import pyarrow as pa

    with refusing_damage(place, KIND):
        file = open_file(data)
        fields = list(file.schema_arrow)
        headings = [heading_of(field) for field in fields]
        counter = _range_index(file.schema_arrow.metadata or {}, file.metadata.num_rows)
    names = [heading.name for heading in headings]
    if counter and counter[0] not in names and len(choice.names) != len(names):
        headings.append(Heading(counter[0]))
    if _UNNAMED_INDEX in names and not choice.picks_the(TIME):
        index = names.index(_UNNAMED_INDEX)
        times = (match(name, TIME) for name in names)
        has_time = any(
            found and not found.is_lookalike and not found.unknown_unit for found in times
        )
        if pa.types.is_temporal(fields[index].type) and not has_time:
            headings[index] = Heading(TIME.name)

    def load(index: int) -> Array:
        if counter and index == len(fields):
            place.check_unpacked(8 * len(counter[1]))
            return np.arange(counter[1].start, counter[1].stop, counter[1].step)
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


def open_file(data: bytes) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    return pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)


def _range_index(metadata: dict[bytes, bytes], rows: int) -> tuple[str, range] | None:
    """Return the name and the values of an evenly spaced index: pandas stores only its ends."""
    for index in json.loads(metadata.get(b"pandas", b"{}")).get("index_columns", []):
        if isinstance(index, dict) and index.get("kind") == "range" and index.get("name"):
            values = range(index["start"], index["stop"], index["step"])
            if len(values) == rows:  # another program may have dropped rows since
                return str(index["name"]), values
    return None


def heading_of(field: Any) -> Heading:
    metadata = field.metadata or {}
    unit = metadata.get(b"unit") or metadata.get(b"units") or b""
    return Heading(field.name, unit.decode(errors="replace"))
