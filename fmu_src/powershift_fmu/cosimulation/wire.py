"""One output feeding one input."""

from collections.abc import Mapping
from typing import Any

from ..model.kit.errors import PowershiftError
from .conversion import SAME, conversion
from .names import find_signal
from .ports import Fitting, Ports


class Wire:
    """Calling it turns the output's value into the input's."""

    def __init__(self, ports: Ports, source: str, sink: str) -> None:
        out, into = find_signal(ports, source, "output"), find_signal(ports, sink, "input")
        if out.kind and into.kind and out.kind is not into.kind:
            kinds = out.kind.__name__, into.kind.__name__
            raise PowershiftError(f"{source} is of type {kinds[0]}, but {sink} of type {kinds[1]}")
        convert = conversion(out.unit, into.unit)
        if convert is None:
            raise PowershiftError(
                f"{source} is in {out.unit.name}, but {sink} is in {into.unit.name}"
            )
        self.source, self._convert, self._fit = source, convert, Fitting(sink, into)
        self.is_plain = convert == SAME and into.code in (out.code, "d")

    def __call__(self, value: Any) -> Any:
        return value if self.is_plain else self._fit(self._convert(value))


Wires = Mapping[str, Wire]  # by input
