"""Steps a model in Python, and refuses what would not give numbers."""

from collections.abc import Sequence
from math import inf, isfinite
from operator import itemgetter
from typing import Any

from .declaration import OVERFLOWED, STEP
from .errors import PowershiftError
from .model import Flat, Model


def require_finite(values: Sequence[float]) -> None:
    if not isfinite(sum(values)):
        raise PowershiftError(f"the state {OVERFLOWED}")


class Stepper:
    """Holds a model's parameters, and prepares it again when the step length changes."""

    def __init__(self, model: Model, parameters: Any) -> None:
        self.model, self.parameters = model, parameters
        self.length: float | None = None
        self.prepared: Any = None
        self.watched: Any = itemgetter(*model.watched) if len(model.watched) > 1 else tuple

    def advance(self, state: Flat, inputs: Sequence[float], Ts: float) -> Flat:
        """Take one step, refusing a bad length and a result that is not finite."""
        try:
            if Ts != self.length:
                if not 0.0 < Ts < inf:
                    STEP.checked(Ts)
                self.prepared, self.length = self.model.prepare(self.parameters, Ts), Ts
            state = self.model.step(self.parameters, self.prepared, state, inputs)
        except ZeroDivisionError:
            raise PowershiftError(f"step = {Ts!r} is too short for these parameters") from None
        require_finite(self.watched(state))
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        return Stepper, (self.model, self.parameters)
