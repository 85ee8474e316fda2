"""A run's named signals, and how they came about. All that judges or draws a run reads this."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.kit.errors import did_you_mean

Signals = dict[str, NDArray[Any]]


class Record(NamedTuple):
    """What repeats a run."""

    options: dict[str, Any]
    tables: dict[str, Any]  # of a parameter file


class Recording(dict[str, NDArray[Any]]):  # pandas takes any other mapping for a list of its keys
    origin = ""  # one line on the column and the unit that each input was read from

    def __init__(self, signals: Signals, units: Mapping[str, str]) -> None:
        super().__init__(signals)
        self._units = units
        self.parameters: dict[str, Any] = {}
        self._record = Record({}, {})

    @property
    def units(self) -> dict[str, str]:
        """The unit of each signal; "" for a Boolean or a count."""
        return {name: "s" if name == "time" else self._units.get(name, "") for name in self}

    def __missing__(self, name: str) -> NDArray[Any]:
        raise KeyError(f"there is no signal {name!r}{did_you_mean(str(name), self)}")

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self['time'])} rows of {', '.join(self)}>"


def stretches(condition: NDArray[np.bool_]) -> list[list[int]]:
    """Return the first row of each stretch in which it holds, and the row after its last."""
    edges = np.flatnonzero(np.diff(condition, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())
