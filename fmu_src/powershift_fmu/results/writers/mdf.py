"""ASAM MDF 4.10: one group of channels, each with its unit, and the time as their master."""

from collections.abc import Mapping
from typing import BinaryIO

import numpy as np

from ...model.kit.errors import PowershiftError
from ...tables.optional import import_asammdf
from ...tables.timeline import Progress
from .selection import Selection

BLOCK_ROWS = 131_072


def write(stream: BinaryIO, kept: Selection, units: Mapping[str, str], progress: Progress) -> None:
    asammdf = import_asammdf()
    if len(kept.signals) == 1:
        raise PowershiftError("an MDF file needs a signal beside the time")
    with asammdf.MDF(version="4.10") as file:
        for columns in kept.blocks(BLOCK_ROWS, progress):
            block = {
                name: np.ascontiguousarray(x, np.uint8 if x.dtype == bool else None)
                for name, x in zip(kept.signals, columns, strict=True)
            }
            time = block.pop("time").astype(float)
            if file.groups:
                file.extend(0, [(x, None) for x in (time, *block.values())])
            else:
                signals = [asammdf.Signal(x, time, units.get(n, ""), n) for n, x in block.items()]
                file.append(signals, comment="powershift-fmu", common_timebase=True)
        file.save(stream)
