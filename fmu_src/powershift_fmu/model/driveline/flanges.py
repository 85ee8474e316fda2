"""A flange joins a shaft rigidly to another model, which takes a torque and gives a speed.

That model's inertia J is inside our step, so the clutches lock against the right mass. An observer
estimates its speed v, and the load d that acts on it from elsewhere:

    J dv/dt = torque + d

Whatever accelerates J beyond d is the torque that we give.
"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity
from ..kit.errors import PowershiftError
from . import jolts, mode, ringing
from .jolts import Jolts
from .layout import Layout
from .ringing import Swings
from .shafts import ShaftState
from .work import Work

# The shares of a mismatch that correct v and d. With these, the joint is stable for a stated
# inertia of up to twice the true one, even if coupling_delay is wrong.
SPEED_GAIN = 0.4
LOAD_GAIN = 0.06
SUSPICIOUS = 4  # persistent swings in a row
RUNAWAY = 1e5  # rad/s of mismatch, or about a million rpm

Q = partial(Quantity, since=4)


class Flange(NamedTuple):
    inertia: Annotated[
        float, Q("kg.m2", "Inertia of the model on the flange, as the shaft feels it", above=0)
    ] = 1.0
    coupling_delay: Annotated[
        int, Q("", "Steps by which the master delays the torque: 1 if parallel", min=0, max=1)
    ] = 1


class Measured(NamedTuple):
    speed: Annotated[float, Q("rad/s", "Speed of the model on the flange")] = 0.0


@dataclass(slots=True)
class FlangeState:
    torque: Annotated[
        float, Q("N.m", "Torque of the flange on the other model; positive drives it", watched=True)
    ]
    expected: Annotated[float, Q("rad/s", "Speed that the flange expects next", internal=True)]
    load: Annotated[float, Q("N.m", "Estimate of the other model's load", internal=True)]
    last_step: Annotated[float, Q("s", "Length of the flange's last step", min=0, internal=True)]
    swings: Swings
    jolts: Jolts


def take_as_stated(work: Work, p: tuple[Flange, ...]) -> None:
    for k, flange in enumerate(p):
        work.joints[k].inertia = flange.inertia


def add_inertias(layout: Layout, work: Work) -> None:
    for k, flange in enumerate(layout.flanges):
        work.inertia[flange.shaft] += work.joints[k].inertia
        work.beyond_ports = True


def hold_at_start(layout: Layout, work: Work, u: tuple[Measured, ...]) -> None:
    for k, measured in enumerate(u):
        row = work.rows[layout.rows.starts + k]
        row.target, row.slip = measured.speed, -measured.speed
        mode.hold_if_free(layout, work, layout.rows.starts + k)


def start(p: tuple[Flange, ...], s: list[FlangeState]) -> None:
    for k, flange in enumerate(p):
        jolts.start(s[k].jolts, flange.inertia)


def observe(
    layout: Layout, work: Work, p: tuple[Flange, ...], s: list[FlangeState], u: tuple[Measured, ...]
) -> None:
    """Correct the estimates by the speeds that came back."""
    for k, state in enumerate(s):
        name = layout.flanges[k].name
        if state.last_step == 0.0:
            state.expected, state.last_step = u[k].speed, work.step
        elif abs(u[k].speed - state.expected) < RUNAWAY:
            correct_the_inertia(p[k], state, u[k].speed - state.expected)
            correct_the_motion(state, u[k].speed - state.expected)
        else:
            raise PowershiftError(
                f"the flange {name} ran away: check the signs of its speed and torque, that "
                f"{name}.inertia = {p[k].inertia:g} is no more than twice the other model's, and "
                f"that {name}.coupling_delay fits the master"
            )


def correct_the_inertia(flange: Flange, state: FlangeState, mismatch: float) -> None:
    fit, before = state.jolts, state.jolts.inertia
    jolts.fit(fit, flange.inertia, state.last_step, state.expected, mismatch)
    ringing.watch(state.swings, mismatch)
    if state.swings.in_a_row >= SUSPICIOUS:
        jolts.distrust(fit, flange.inertia)
    if fit.inertia != before:  # keep the acceleration from before the jolt, and answer that anew
        earlier = fit.felt - fit.jolt
        state.load = (earlier + state.load) * fit.inertia / before - earlier
        state.expected += state.last_step * fit.jolt * (1.0 / fit.inertia - 1.0 / before)


def correct_the_motion(state: FlangeState, mismatch: float) -> None:
    state.expected += SPEED_GAIN * mismatch
    state.load += LOAD_GAIN * state.jolts.inertia * mismatch / state.last_step


def join(
    layout: Layout,
    work: Work,
    p: tuple[Flange, ...],
    s: list[FlangeState],
    shafts: list[ShaftState],
) -> bool:
    """Find the torque that each other model brings into this step: its load, and its momentum.

    Return whether an inertia has changed.
    """
    changed = False
    for k, state in enumerate(s):
        joint, speed = work.joints[k], state.expected
        changed = changed or joint.inertia != state.jolts.inertia
        joint.inertia = state.jolts.inertia
        if p[k].coupling_delay:  # it has yet to feel our last torque
            speed += work.step * (state.torque + state.load) / joint.inertia
        joint.start_speed = shafts[layout.flanges[k].shaft].speed
        momentum = joint.inertia * (speed - joint.start_speed)
        # A short last step takes only its share of that, or its torque would leap.
        joint.torque = state.load + momentum / max(work.step, state.last_step)
    return changed


def add_torques(layout: Layout, work: Work) -> None:
    for k, flange in enumerate(layout.flanges):
        work.external[flange.shaft] += work.joints[k].torque


def record(layout: Layout, work: Work, p: tuple[Flange, ...], s: list[FlangeState]) -> None:
    """After the last substep."""
    for k, state in enumerate(s):
        joint = work.joints[k]
        change = work.end[layout.flanges[k].shaft] - joint.start_speed
        torque = joint.inertia * change / work.step - joint.torque
        felt = state.torque if p[k].coupling_delay else torque
        jolts.give(state.jolts, felt)
        state.expected += work.step * (felt + state.load) / joint.inertia
        state.torque, state.last_step = torque, work.step
