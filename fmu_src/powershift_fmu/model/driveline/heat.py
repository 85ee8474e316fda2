"""A row's heat is its torque times its mean slip, and together they are what the step lost.

But where a slip ends or reverses within the step, a row can seem to give energy back. Friction
never cools, so that row gets no heat, and the others get so much less. A spring that is too stiff
for the step can seem to do the same, and the heat is then kept to the energy that there was.
"""

from ..kit.hints import rare
from . import mode
from .layout import Layout
from .work import Work


def find_powers(layout: Layout, work: Work) -> None:
    """A clutch's drag and a variator's extra torque count with its row."""
    end = work.end
    for r in range(layout.rows.starts):
        row, link = work.rows[r], layout.rigid[r]
        slip = 0.0 if row.stuck else end[link.a] - mode.ratio_of(layout, row, link) * end[link.b]
        row.end_slip, row.power = slip, row.torque * 0.5 * (row.slip + slip)
    for k in range(layout.compliant.drags, work.joined):
        row = work.rows[k - layout.compliant.drags]
        row.power += work.compliant[k].torque * 0.5 * (row.slip + row.end_slip)
    for k, extra in enumerate(work.extras):
        row, b = work.rows[layout.rows.variators + k], layout.rigid[layout.rows.variators + k].b
        row.power -= extra.torque * 0.5 * (work.speed[b] + end[b])


@rare
def find_share(layout: Layout, work: Work) -> None:
    taken, given = 0.0, 0.0
    first_drive = layout.rows.dynamometers
    for r in range(layout.rows.starts):
        is_a_drive = first_drive <= r and r < first_drive + len(layout.dynamometers)
        if not is_a_drive:
            taken += max(work.rows[r].power, 0.0)
            given -= min(work.rows[r].power, 0.0)
    lost = taken - given
    if len(layout.springs):
        lost = min(lost, work.energy / work.Ts)
    if lost < taken:
        work.heat_share = lost / taken if lost > 0.0 else 0.0


def booked(work: Work, r: int) -> float:
    """Return a row's heat in this substep."""
    return work.Ts * max(0.0, work.heat_share * work.rows[r].power)
