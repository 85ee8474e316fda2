"""The result of a sweep."""

from typing import Any

import numpy as np

from ..files import PathLike
from ..model.kit.errors import PowershiftError
from ..results.recording import Signals
from ..results.result import Result, units_of
from .variants import Variants


class SweepResult(Result):
    """Each signal has a row for each run, and "time" is shared. `run(k)` is one run by itself.

    In `parameters`, one that differs from run to run is an array.
    """

    def __init__(self, signals: Signals, variants: Variants) -> None:
        model = variants.first.model
        super().__init__(signals, units_of(model.inputs + model.outputs))
        fixed = {name: np.array(x, dtype=object) for name, x in variants.varied.items()}
        self.parameters = variants.first.parameters | fixed | variants.columns
        self.runs = variants.count
        variants.warn_if_unresolved(float(signals["time"][1] - signals["time"][0]))

    def run(self, index: int) -> Result:
        one = Result({n: x if n == "time" else x[index] for n, x in self.items()}, self._units)
        one.parameters = {n: x[index] if np.ndim(x) else x for n, x in self.parameters.items()}
        return one

    def save(self, path: PathLike, **options: Any) -> None:
        raise PowershiftError("a sweep is no single table: save result.run(k), or use numpy.savez")

    def __repr__(self) -> str:
        return super().__repr__().replace(" with ", f" with {self.runs} runs of ", 1)
