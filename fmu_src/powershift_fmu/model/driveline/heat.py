"""A row's heat is its torque times its mean slip, and together they are what the step lost.

But where a slip ends or reverses within the step, a row can seem to give energy back. Friction
never cools, so that row gets no heat, and the others get so much less. A spring that is too stiff
for the step can seem to do the same, and the heat is then kept to the energy that there was.
"""

from ..kit.hints import rare
from . import mode
from .layout import Layout
from .work import Work


@rare
def find_share(layout: Layout, work: Work) -> None:
    taken, given = 0.0, 0.0
    first_drive = layout.rows.dynamometers
    for r in range(layout.rows.starts):
        is_a_drive = first_drive <= r and r < first_drive + len(layout.dynamometers)
        if not is_a_drive and (not work.rows[r].stuck or work.rows[r].slip != 0.0):
            of_the_row = power(layout, work, r)
            taken += max(of_the_row, 0.0)
            given -= min(of_the_row, 0.0)
    lost = taken - given
    if len(layout.springs):
        lost = min(lost, work.energy / work.Ts)
    if lost < taken:
        work.heat_share = lost / taken if lost > 0.0 else 0.0


def power(layout: Layout, work: Work, r: int) -> float:
    """Return what a row takes from the shafts, as the mean over the step."""
    row, link = work.rows[r], mode.link_of(layout, work, r)
    end_slip = 0.0 if row.stuck else mode.slip_in(work.end, link)
    torque = row.torque
    if r < len(layout.linings):
        torque += work.compliant[layout.compliant.drags + r].conductance * end_slip
    taken = torque * 0.5 * (row.slip + end_slip)
    for k, extra in enumerate(work.extras):
        if r == layout.rows.variators + k:
            taken -= extra.torque * 0.5 * (work.speed[link.b] + work.end[link.b])
    return taken


def booked(work: Work, power: float) -> float:
    """Return the heat of an element that takes this power over the substep."""
    return work.Ts * max(0.0, work.heat_share * power)
