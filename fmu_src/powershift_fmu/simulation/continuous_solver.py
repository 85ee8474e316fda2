"""Integrates the continuous-time model with RK45, from one zero crossing to the next."""

from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from math import ulp
from typing import NamedTuple

import numpy as np

from ..tables.timeline import Floats
from .continuous_modes import MARGIN, STUCK, Mechanics, Mode

InputsAt = Callable[[float], Sequence[float]]

TOLERANCE = 1e-9  # relative and absolute


class Stretch(NamedTuple):
    """One solver step. The state is w1, w2, phi1, phi2, heat_a, heat_b and the inputs' integrals.

    Those make the solver follow an input that moves nothing yet, like a stuck clutch's capacity.
    """

    start: float
    end: float
    mode: Mode
    inputs: InputsAt
    state: Callable[[float], Floats]


def integrate(
    mechanics: Mechanics, state: Floats, start: float, end: float, inputs: InputsAt, max_step: float
) -> Iterator[Stretch]:
    """Yield the solver's steps over an interval, choosing the mode anew after each event."""
    from scipy.integrate import RK45  # slow to import

    time, state = start, state.copy()
    mode: Mode = (STUCK, STUCK)
    while time < end:
        mode, state[:2] = mechanics.choose(state[:2].tolist(), inputs(time), mode)

        def rates(t: float, y: Floats, mode: Mode = mode) -> list[float]:
            w, u = y[:2].tolist(), inputs(t)
            accelerations, torques = mechanics.dynamics(mode, u)
            power = [abs(torques[c] * mechanics.slip(c, w) * mode[c]) for c in (0, 1)]
            return [*accelerations, *w, *power, *u]

        with np.errstate(over="raise", invalid="raise"):
            solver = RK45(rates, time, state, end, max_step, TOLERANCE, TOLERANCE)
        event = None
        while event is None and solver.status == "running":
            with np.errstate(over="raise", invalid="raise"):
                failure = solver.step()
            if failure:
                raise FloatingPointError(failure)
            stretch = Stretch(time, solver.t, mode, inputs, solver.dense_output())
            events = [t for c in (0, 1) if (t := _crossing(mechanics, stretch, c)) is not None]
            event = min(events, default=None)
            time = solver.t if event is None else event
            yield stretch._replace(end=time)
        state = stretch.state(time)


def _crossing(mechanics: Mechanics, stretch: Stretch, clutch: int) -> float | None:
    """Return the first time in a step at which a clutch can no longer be in its mode."""
    start, end, mode, inputs, state = stretch

    def guard(t: float) -> float:
        if mode[clutch] == STUCK:
            return mechanics.spare_torque(clutch, mode, inputs(t), MARGIN)
        return mechanics.slip_left(clutch, mode, state(t).tolist())

    def growth(t: float) -> float:
        return mechanics.slip_growth(clutch, mode, inputs(t))

    # A demand can pass the capacity, or a slip touch zero, and recover within one step.
    checks = [start + 0.25 * k * (end - start) for k in (1, 2, 3)] + [end]
    if mode[clutch] != STUCK and growth(start) < 0.0 < growth(end):
        insort(checks, _first(lambda t: growth(t) > 0.0, start, end))
    late = next((t for t in checks if guard(t) < 0.0), None)
    return None if late is None else _first(lambda t: guard(t) < 0.0, start, late)


def _first(holds: Callable[[float], bool], early: float, late: float) -> float:
    """Bisect. Unlike a root finder, this always ends past the change, also at a jump."""
    while late - early > 2 * ulp(max(abs(late), 1e-3)):
        middle = 0.5 * (early + late)
        early, late = (early, middle) if holds(middle) else (middle, late)
    return float(late)
