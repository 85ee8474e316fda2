"""A dog clutch. Meshed, its row has no limits. While it waits to mesh, it has those of its cone."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from . import heat, mode
from .layout import Layout
from .work import Work, hold, within_travel


class Dog(NamedTuple):
    travel_time: Annotated[
        float, Q("s", "Travel time of the dog's sleeve, in or out", min=0, since=3)
    ] = 0.05
    max_slip: Annotated[
        float, Q("rad/s", "Greatest slip speed at which the dog meshes", min=0, since=3)
    ] = 5.0
    release_torque: Annotated[
        float, Q("N.m", "Greatest torque at which the dog can be pulled out", min=0, since=3)
    ] = 50.0
    cone: Annotated[
        float,
        Q(
            "N.m",
            "Friction torque of the synchroniser cone while the dog waits to mesh",
            min=0,
            since=3,
        ),
    ] = 0.0
    start_meshed: Annotated[
        float,
        Q(
            "1",
            "Initial state of the dog: 1 is meshed, as start_gear also makes it",
            min=0,
            max=1,
            since=3,
        ),
    ] = 0.0


class Fork(NamedTuple):
    engage: Annotated[
        float, Q("1", "Command to the dog's sleeve: in above 0.5, and else out", since=3)
    ] = 0.0


@dataclass(slots=True)
class DogState:
    torque: Annotated[
        float, Q("N.m", "Torque of the dog from shaft a to shaft b over the last step", since=3)
    ]
    slip: Annotated[
        float,
        Q(
            "rad/s",
            "Slip speed of the dog: that of shaft a, less the ratio times that of b",
            since=3,
        ),
    ]
    locked: Annotated[bool, Q("", "Whether the dog's teeth are meshed", since=3)]
    travel: Annotated[
        float,
        Q("1", "Position of the dog's sleeve, from 0 when out to 1 when in", min=0, max=1, since=3),
    ]
    heat: Annotated[
        float,
        Q("J", "Work lost in the dog's cone and in meshing so far", min=0, watched=True, since=3),
    ]


def start(layout: Layout, work: Work, p: tuple[Dog, ...], s: list[DogState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.dogs + k
        state.locked = layout.start_gear[r] or p[k].start_meshed > 0.5
        state.travel = 1.0 if state.locked else 0.0
        state.slip = 0.0 if layout.start_gear[r] else mode.slip_in(work.change, layout.rigid[r])


def travel_in_a_step(dog: Dog, Ts: float) -> float:
    return Ts / max(dog.travel_time, Ts)


def set_limits(
    layout: Layout, work: Work, p: tuple[Dog, ...], s: list[DogState], u: tuple[Fork, ...]
) -> None:
    for k, state in enumerate(s):
        sleeve, row = work.sleeves[k], work.rows[layout.rows.dogs + k]
        sleeve.pushed = u[k].engage > 0.5
        if not state.locked:
            way = travel_in_a_step(p[k], work.Ts)
            state.travel = within_travel(state.travel, way if sleeve.pushed else -way)
        sleeve.waits = sleeve.pushed and state.travel == 1.0
        sleeve.meshed = state.locked or (sleeve.waits and abs(state.slip) <= p[k].max_slip)
        limit = inf if sleeve.meshed else p[k].cone if sleeve.waits else 0.0
        row.slip, row.low, row.high = state.slip, 0.0 - limit, limit


def guess(layout: Layout, work: Work) -> None:
    for k, sleeve in enumerate(work.sleeves):
        if sleeve.meshed:
            hold(work.rows[layout.rows.dogs + k])


def catch(layout: Layout, work: Work) -> bool:
    """Mesh each waiting dog whose slip reached zero in the last solve; return whether one did.

    Otherwise a long step could carry the slip right through the window of max_slip.
    """
    caught = False
    for k, sleeve in enumerate(work.sleeves):
        row, link = work.rows[layout.rows.dogs + k], layout.rigid[layout.rows.dogs + k]
        reached = row.stuck or row.slip * mode.slip_in(work.end, link) <= 0.0
        if sleeve.waits and not sleeve.meshed and reached:
            sleeve.meshed, caught = True, True
            row.low, row.high = -inf, inf
    return caught


def record(layout: Layout, work: Work, p: tuple[Dog, ...], s: list[DogState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.dogs + k
        row = work.rows[r]
        state.torque += work.share * row.torque
        state.heat += heat.booked(work, r)
        state.slip = row.end_slip

        locked = work.sleeves[k].meshed
        if locked and not work.sleeves[k].pushed and abs(row.torque) <= p[k].release_torque:
            locked = False
            state.travel = within_travel(1.0, -travel_in_a_step(p[k], work.Ts))
        if not locked:
            row.high = 0.0  # so that its gear does not count as locked
        work.shifted = work.shifted or locked != state.locked
        state.locked = locked
