"""ASAM MDF files. Each group of channels has a time base, and each channel its unit."""

import gc
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

from ...optional import import_asammdf
from ...table import Table
from ..channels import on_separate_times, sampled_signal
from ..choice import Choice
from ..fields import Field, Heading
from ..names import Column
from ..place import Place
from .damage import refusing_damage

KIND = "an MDF file"
_SYNCHRONIZED_BY_TIME = 1  # cn_sync_type; the others are angle, distance and index


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    asammdf = import_asammdf()
    with _quietly(place):
        file = _open(asammdf, data)
    with file:
        with _quietly(place):
            entries = [
                (group, index)
                for group, each in enumerate(file.groups)
                for index in range(len(each.channels))
                if index != file.masters_db.get(group)
            ]
            headings = [_heading(file.groups[group].channels[index]) for group, index in entries]

        def load(field: Field) -> Table:
            with _quietly(place):
                seconds, values = _samples(place.at(field.label), file, *entries[field.index])
            return sampled_signal(place, field, seconds, values)

        return on_separate_times(place, headings, load, columns, choice)


def _open(asammdf: Any, data: bytes) -> Any:
    """A file that fails to open leaves an object whose destructor would print a traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            return asammdf.MDF(io.BytesIO(data), process_bus_logging=False)
        except Exception as error:
            problem = str(error)
        gc.collect()
        raise ValueError(problem)
    finally:
        sys.unraisablehook = hook


def _heading(channel: Any) -> Heading:
    # The standard lets the channel's unit override that of its conversion.
    unit = channel.unit or (channel.conversion.unit if channel.conversion else "")
    return Heading(channel.name, unit.strip())


def _samples(place: Place, file: Any, group: int, index: int) -> tuple[Any, Any]:
    channels, layout = file.groups[group].channels, file.groups[group].channel_group
    master = channels[file.masters_db[group]] if group in file.masters_db else None
    if not master or getattr(master, "sync_type", _SYNCHRONIZED_BY_TIME) != _SYNCHRONIZED_BY_TIME:
        raise place.error("it was not recorded against time")
    stored = sum(block.original_size or 0 for block in file.groups[group].get_data_blocks())
    record = layout.samples_byte_nr + getattr(layout, "invalidation_bytes_nr", 0)
    if layout.cycles_nr and stored < max(record, layout.cycles_nr * layout.samples_byte_nr):
        raise ValueError("it has less data than it says")
    place.check_unpacked(max(stored, 16 * layout.cycles_nr))
    for channel in (master, channels[index]):
        # The library's C code would read past the record.
        if getattr(channel, "byte_offset", 0) + channel.bit_count // 8 > layout.samples_byte_nr:
            raise ValueError(f"{channel.name} lies outside its record")
    signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
    if len(signal) != layout.cycles_nr:
        raise ValueError(f"{signal.name} has {len(signal)} of {layout.cycles_nr} samples")
    valid = slice(None) if signal.invalidation_bits is None else ~signal.invalidation_bits
    return signal.timestamps[valid], signal.samples[valid]


@contextmanager
def _quietly(place: Place) -> Iterator[None]:
    """Silence the tracebacks that the library prints and logs."""
    logger = logging.getLogger("asammdf")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with refusing_damage(place, KIND), redirect_stdout(io.StringIO()):
            yield
    finally:
        logger.disabled = was_disabled
