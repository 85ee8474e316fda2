"""One output feeding one input."""

from collections.abc import Mapping
from typing import Any

from ..design.powertrain.conversion import SAME, WireEnd, conversion_along
from .names import find_signal
from .ports import Fitting, Ports


class Wire:
    """Calling it turns the output's value into the input's."""

    def __init__(self, ports: Ports, source: str, sink: str) -> None:
        out, into = find_signal(ports, source, "output"), find_signal(ports, sink, "input")
        ends = WireEnd(source, out.kind, out.unit), WireEnd(sink, into.kind, into.unit)
        convert = conversion_along(*ends)
        self.source, self._convert, self._fit = source, convert, Fitting(sink, into)
        self.factor = convert.factor
        self.is_plain = convert == SAME and into.code in (out.code, "d")

    def __call__(self, value: Any) -> Any:
        return value if self.is_plain else self._fit(self._convert(value))


Wires = Mapping[str, Wire]  # by input
