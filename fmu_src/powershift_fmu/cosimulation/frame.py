"""Variables side by side in one piece of memory, in their C types.

The master keeps every output in one frame. FMUs write straight into it, inputs are picked out of
it, and a row of the result is a copy of it. So no output becomes a Python object unless it feeds
an input.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from struct import Struct, calcsize
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.kit.errors import PowershiftError
from .ports import Ports

Memory = bytes | bytearray
Rows = NDArray[np.void]


def items(keys: Sequence[Any]) -> Callable[[Any], Sequence[Any]]:
    """`itemgetter`, but giving a sequence for one key or none too."""
    return itemgetter(*keys) if len(keys) > 1 else lambda values: [values[key] for key in keys]


class Frame:
    def __init__(self, ports: Ports) -> None:
        """Lay the ports out in their order, so that neighbours of one type form a C array."""
        self.ports = ports
        fields = [(name, port.code) for name, port in ports.items()]
        fields = fields or [("nothing", "d")]  # rows are counted by their size
        self.dtype = np.dtype(fields, align=True)
        self.memory = bytearray(self.dtype.itemsize)

    def offset(self, name: str) -> int:
        assert self.dtype.fields
        return int(self.dtype.fields[name][1])

    def places(self, names: Sequence[str]) -> list[memoryview]:
        """Return the memory from each of these on."""
        return [memoryview(self.memory)[self.offset(name) :] for name in names]

    def layout(self, names: Sequence[str]) -> Struct:
        """Describe these, which must be in the frame's order, and the gaps between them."""
        layout, end = "=", 0
        for name in names:
            code = self.ports[name].code
            layout += f"{self.offset(name) - end}x{code}"
            end = self.offset(name) + calcsize(code)
        return Struct(layout)

    def picker(self, names: Sequence[str]) -> Callable[[Memory], Sequence[float]]:
        """Return a function that reads these from the memory, or from a copy of it."""
        stored = sorted(set(names), key=self.offset)
        unpack = self.layout(stored).unpack_from
        if stored == list(names):
            return unpack
        position = {name: index for index, name in enumerate(stored)}
        arrange = items([position[name] for name in names])
        return lambda memory: arrange(unpack(memory))

    def values(self, names: Sequence[str]) -> list[Any]:
        return list(self.picker(names)(self.memory))

    def rows(self, copies: Memory) -> Rows:
        return np.frombuffer(copies, self.dtype)

    def require_finite(self, rows: Rows, time: NDArray[np.float64]) -> None:
        """Name the earliest value that is not, which is the cause of any later one."""
        faults = [
            (int(finite.argmin()), column, name)
            for column, (name, port) in enumerate(self.ports.items())
            if port.code in "fd" and not (finite := np.isfinite(rows[name])).all()
        ]
        if faults:
            row, _, name = min(faults)
            raise PowershiftError(f"{name} became {rows[name][row]} at {time[row]:g} s") from None
