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
        if not is_a_drive:
            of_the_row = power(layout, work, r)
            taken += max(of_the_row, 0.0)
            given -= min(of_the_row, 0.0)
    lost = taken - given
    if len(layout.springs):
        lost = min(lost, work.energy / work.Ts)
    if lost < taken:
        work.heat_share = lost / taken if lost > 0.0 else 0.0


def end_slip(layout: Layout, work: Work, r: int) -> float:
    row, link = work.rows[r], layout.rigid[r]
    if row.stuck:
        return 0.0
    return work.end[link.a] - mode.ratio_of(layout, row, link) * work.end[link.b]


def torque(layout: Layout, work: Work, r: int) -> float:
    row = work.rows[r]
    if r < len(layout.linings) and not row.stuck:
        return row.torque + work.compliant[layout.compliant.drags + r].torque
    return row.torque


def power(layout: Layout, work: Work, r: int) -> float:
    """Return what a row takes from the shafts, as the mean over the step."""
    row = work.rows[r]
    if row.stuck and row.slip == 0.0:
        return 0.0
    taken = torque(layout, work, r) * 0.5 * (row.slip + end_slip(layout, work, r))
    if layout.rows.variators <= r and r < layout.rows.dynamometers:
        extra, b = work.extras[r - layout.rows.variators], layout.rigid[r].b
        taken -= extra.torque * 0.5 * (work.speed[b] + work.end[b])
    return taken


def booked(layout: Layout, work: Work, r: int) -> float:
    """Return a row's heat in this substep."""
    return work.Ts * max(0.0, work.heat_share * power(layout, work, r))
