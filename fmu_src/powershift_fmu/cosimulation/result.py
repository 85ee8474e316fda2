"""What a co-simulation returns."""

from collections.abc import Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..files import PathLike
from ..model.kit.errors import PowershiftError
from ..results.recording import Signals
from ..results.result import Result
from ..tables.reader.choice import listed
from .arrays import array_in

if TYPE_CHECKING:
    from ..results.plots import Figure


class CosimResult(Result):
    """Every output as "part.variable", in its part's unit.

    An array is stored by element, as "part.y[1]"; "part.y" gives it whole, with time as first axis.

    wiring           the output that fed each input, or None
    coupling_energy  J created by the coupling, by the torque of each shaft
    """

    def __init__(
        self,
        signals: Signals,
        units: Mapping[str, str],
        energy: dict[str, float],
        wiring: dict[str, str | None],
    ) -> None:
        super().__init__(signals, units)
        self.coupling_energy, self.wiring = energy, wiring

    def __missing__(self, name: str) -> NDArray[Any]:
        names, shape = array_in(self, str(name))
        if not shape:
            return super().__missing__(name)
        return np.stack([self[each] for each in names], axis=1).reshape(-1, *shape)

    def plot(self, path: PathLike | None = None, *, signals: Sequence[str] = ()) -> "Figure":
        """Draw the run, or only the named signals, and save the figure if a path is given."""
        if len(self) == 1 and not signals:
            raise PowershiftError("there is nothing to plot: no part has a numeric output")
        names = [signals] if isinstance(signals, str) else signals
        return super().plot(path, signals=self._elements(names))

    @wraps(Result.save)
    def save(self, path: PathLike, *, signals: Sequence[str] | None = None, **options: Any) -> None:
        elements = None if signals is None else self._elements(listed(signals, "signals"))
        super().save(path, signals=elements, **options)

    def _elements(self, names: Sequence[str]) -> list[str]:
        return [each for name in names for each in array_in(self, name).names]
