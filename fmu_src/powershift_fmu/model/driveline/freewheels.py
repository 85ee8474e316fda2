"""A freewheel is a row whose torque goes from 0 to infinity."""

from dataclasses import dataclass
from math import inf
from typing import Annotated

from ..kit.clutch import Slip, Torque
from ..kit.declaration import Quantity as Q
from ..kit.errors import PowershiftError
from . import mode
from .layout import Layout
from .work import Work


@dataclass(slots=True)
class FreewheelState:
    torque: Torque = 0.0
    slip: Slip = 0.0
    locked: Annotated[bool, Q("", "Whether the freewheel is locked, and does not overrun")] = False


def start(layout: Layout, work: Work, s: list[FreewheelState], tolerance: float) -> None:
    for k, state in enumerate(s):
        slip = mode.slip_in(work.change, layout.rigid[layout.rows.freewheels + k])
        if slip > tolerance:
            raise PowershiftError(
                f"the start speeds turn a freewheel the wrong way, by {slip:g} rad/s: its shaft a "
                "cannot be faster than its shaft b"
            )
        state.slip = 0.0 if slip > -tolerance else slip


def set_limits(layout: Layout, work: Work, s: list[FreewheelState]) -> None:
    for k, state in enumerate(s):
        row = work.rows[layout.rows.freewheels + k]
        row.slip, row.low, row.high = state.slip, 0.0, inf


def record(layout: Layout, work: Work, s: list[FreewheelState]) -> None:
    for k, state in enumerate(s):
        row = work.rows[layout.rows.freewheels + k]
        work.shifted = work.shifted or row.stuck != state.locked
        state.locked = row.stuck
        state.slip = row.end_slip
        state.torque += work.share * row.torque
