"""A variable as the master sees it, and the values that fit it."""

import os
from collections.abc import Mapping
from math import isclose, isfinite
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..design.powertrain.conversion import PortUnit
from ..model.kit.errors import PowershiftError
from ..warning import warn
from .ages import Added

ROUND_OFF = 1e-9


class Port(NamedTuple):
    """One scalar, or one element of an array."""

    causality: str
    unit: PortUnit = PortUnit()
    type: str = ""  # FMI's name for it; a Block's ports have none
    code: str = "d"  # its C type, as `struct` and NumPy write it
    kind: Any = None  # float, int, bool or str; None takes any number
    settable: bool = False
    unsupported: str = ""  # what it is, if the master cannot carry it
    needs: frozenset[str] | None = frozenset()  # the inputs of its initial value; None for all
    feedthrough: frozenset[str] | None = None  # the inputs that an output follows; None if unknown
    can_ramp: bool = False  # an input that can change through a step, at a rate that it is given
    is_ours: bool = False  # of an FMU that this package built
    added: Added = Added.AT_FIRST

    @property
    def is_number(self) -> bool:
        return self.kind is not str and not self.unsupported


Ports = Mapping[str, Port]


def _range(code: str) -> tuple[float, float]:
    if code in "fd":
        return -float(np.finfo(code).max), float(np.finfo(code).max)
    return int(np.iinfo(code).min), int(np.iinfo(code).max)


_RANGES = {code: _range(code) for code in "fdbBhHiIqQ"}


class Fitting:
    """Turns a value into one of a port's type, or refuses it. C would cut it down in silence."""

    def __init__(self, name: str, port: Port) -> None:
        self.name, self.port, self.warned = name, port, False

    def __call__(self, value: Any) -> Any:
        kind = self.port.kind
        if kind is str:
            if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
                raise PowershiftError(f"{self.name} = {value!r} must be text")
            return os.fspath(value)
        number = self._number(value)
        if kind is bool:
            return self._truth(number)
        if kind is int:
            if not isclose(number, round(number), rel_tol=1e-14, abs_tol=ROUND_OFF):
                raise PowershiftError(f"{self.name} = {number!r} must be a whole number")
            number = round(number)
        low, high = _RANGES[self.port.code]
        if not low <= number <= high:
            raise PowershiftError(
                f"{self.name} = {number!r} does not fit its type {self.port.type}, {low} to {high}"
            )
        return number

    def _number(self, value: Any) -> float:
        try:
            if isfinite(float(value)):
                exact = self.port.kind is int and isinstance(value, Integral)  # beyond 2**53 too
                return int(value) if exact else float(value)
            value = float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise PowershiftError(f"{self.name} = {value!r} must be a finite number")

    def _truth(self, number: float) -> bool:
        truth = abs(number) > ROUND_OFF
        if abs(number - truth) > ROUND_OFF and not self.warned:
            self.warned = True
            warn(f"{self.name} is a Boolean, and takes {number!r} as true")
        return truth
