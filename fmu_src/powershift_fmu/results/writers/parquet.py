"""Parquet, with each column's unit under the key "unit" of its metadata."""

from collections.abc import Mapping
from typing import BinaryIO

from ...tables.timeline import Progress
from .selection import Selection

GROUP_ROWS = 131_072


def write(stream: BinaryIO, kept: Selection, units: Mapping[str, str], progress: Progress) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    schema = pa.schema(
        pa.field(name, pa.from_numpy_dtype(x.dtype), False, {"unit": units.get(name, "")})
        for name, x in kept.signals.items()
    )
    options = {"compression": "zstd", "use_dictionary": False, "write_page_checksum": True}
    with pq.ParquetWriter(stream, schema, **options) as writer:
        for columns in kept.blocks(GROUP_ROWS, progress):
            writer.write_batch(pa.record_batch(columns, schema=schema))
