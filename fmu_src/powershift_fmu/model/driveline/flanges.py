"""A flange joins a shaft rigidly to another model, which takes a torque and gives a speed.

That model's inertia J is inside our step, so the clutches lock against the right mass. An observer
estimates its speed v, and the load d that acts on it from elsewhere:

    J dv/dt = torque + d

Whatever accelerates J beyond d is the torque that we give.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from ..kit.errors import PowershiftError
from . import mode, ringing
from .layout import Layout
from .ringing import Swings
from .shafts import ShaftState
from .work import Work

# The shares of a mismatch that correct v and d. With these, the joint is stable for a stated
# inertia of up to twice the true one, even if coupling_delay is wrong.
SPEED_GAIN = 0.4
LOAD_GAIN = 0.06
RUNAWAY = 1e5  # rad/s of mismatch, or about a million rpm


class Flange(NamedTuple):
    inertia: Annotated[
        float, Q("kg.m2", "Inertia of the other model, as the shaft feels it", above=0, since=4)
    ] = 1.0
    coupling_delay: Annotated[
        int,
        Q("", "Steps by which the master delays the torque: 1 if parallel", min=0, max=1, since=4),
    ] = 1


class Measured(NamedTuple):
    speed: Annotated[float, Q("rad/s", "Speed of the other model", since=4)] = 0.0


@dataclass(slots=True)
class FlangeState:
    torque: Annotated[
        float, Q("N.m", "Torque on the other model; positive drives it", watched=True, since=4)
    ]
    expected: Annotated[float, Q("rad/s", "Speed that is expected next", internal=True, since=4)]
    load: Annotated[float, Q("N.m", "Estimate of the other torques on it", internal=True, since=4)]
    last_step: Annotated[float, Q("s", "Length of the last step", min=0, internal=True, since=4)]
    swings: Swings


def add_inertias(layout: Layout, work: Work, p: tuple[Flange, ...]) -> None:
    for k, flange in enumerate(layout.flanges):
        work.inertia[flange.shaft] += p[k].inertia
        work.beyond_ports = True


def hold_at_start(layout: Layout, work: Work, u: tuple[Measured, ...]) -> None:
    for k, measured in enumerate(u):
        row = work.rows[layout.rows.starts + k]
        row.target, row.slip = measured.speed, -measured.speed
        mode.hold_if_free(layout, work, layout.rows.starts + k)


def observe(
    layout: Layout, work: Work, p: tuple[Flange, ...], s: list[FlangeState], u: tuple[Measured, ...]
) -> None:
    """Correct the estimates by the speed that came back."""
    for k, state in enumerate(s):
        if state.last_step == 0.0:
            state.expected, state.last_step = u[k].speed, work.step
        mismatch, name = u[k].speed - state.expected, layout.flanges[k].name
        if abs(mismatch) > RUNAWAY:
            raise PowershiftError(
                f"the flange {name} ran away: check the signs of its speed and torque, that "
                f"{name}.inertia = {p[k].inertia:g} is no more than twice the other model's, and "
                f"that {name}.coupling_delay fits the master"
            )
        ringing.watch(state.swings, mismatch, u[k].speed)
        state.expected += SPEED_GAIN * mismatch
        state.load += LOAD_GAIN * p[k].inertia * mismatch / state.last_step


def join(
    layout: Layout,
    work: Work,
    p: tuple[Flange, ...],
    s: list[FlangeState],
    shafts: list[ShaftState],
) -> None:
    """Find the torque that each other model brings into this step: its load, and its momentum."""
    for k, state in enumerate(s):
        joint, speed = work.joints[k], state.expected
        if p[k].coupling_delay:  # it has yet to feel our last torque
            speed += work.step * (state.torque + state.load) / p[k].inertia
        joint.start_speed = shafts[layout.flanges[k].shaft].speed
        momentum = p[k].inertia * (speed - joint.start_speed)
        # A short last step takes only its share of that, or its torque would leap.
        joint.torque = state.load + momentum / max(work.step, state.last_step)


def add_torques(layout: Layout, work: Work) -> None:
    for k, flange in enumerate(layout.flanges):
        work.external[flange.shaft] += work.joints[k].torque


def record(layout: Layout, work: Work, p: tuple[Flange, ...], s: list[FlangeState]) -> None:
    """After the last substep."""
    for k, state in enumerate(s):
        joint = work.joints[k]
        change = work.end[layout.flanges[k].shaft] - joint.start_speed
        torque = p[k].inertia * change / work.step - joint.torque
        felt = state.torque if p[k].coupling_delay else torque
        state.expected += work.step * (felt + state.load) / p[k].inertia
        state.torque, state.last_step = torque, work.step
