"""From a design to the model's layout: the elements' shares, and what concerns them all."""

from fractions import Fraction
from itertools import accumulate, chain

from ...model.driveline.layout import NONE, Compliants, Engagement, Layout, Reaction, Rows
from . import kinematics
from .design import Design, gear_number
from .elements import ELEMENTS, GEARING, LOCKING
from .part import Part
from .plan import Plan


def lay_out(design: Design, speeds: kinematics.Speeds) -> tuple[Layout, Plan]:
    plan = Plan(design.source, list(design.parts.values()), design.ports, design.states_units)
    for element in ELEMENTS:
        element.lay_out(plan)
    rigid = [plan.rows[kind] for kind in Rows._fields[:-1]]
    with_friction, sensed = plan.gears_with_friction, plan.gears_with_sensors
    layout = Layout(
        shafts=tuple(design.shafts),
        motions=tuple(map(tuple, kinematics.motions(design, speeds).T.tolist())),
        leaders=tuple(plan.index[leader] for leader in speeds.free),
        rigid=tuple(chain(*rigid)),
        rows=Rows(*accumulate(map(len, rigid), initial=0)),
        compliant=Compliants(*accumulate(plan.compliant_torques)),
        numbers=plan.tables.numbers,
        # A motor drives in gear while its disconnect clutch is open.
        gears=tuple(
            Engagement(gear_number(gear), _closes(design, gear, but_for="disconnect"))
            for gear in design.gears
        ),
        start_gear=_closes(design, design.start_gear),
        reactions=_reactions(design, with_friction),
        sensed_reactions=_reactions(design, sensed),
        sensed_frictions=tuple(
            with_friction.index(part) if part in with_friction else NONE for part in sensed
        ),
        **plan.fields,
    )
    return layout, plan


def _closes(design: Design, gear: str | None, but_for: str = "") -> tuple[bool, ...]:
    """Return for each locking element whether the gear closes it, unless it has this role."""
    closed = design.gears.get(gear or "", ())
    return tuple(x.name in closed and x.values.get("role") != but_for for x in design.of(*LOCKING))


def _reactions(design: Design, parts: list[Part]) -> tuple[Reaction, ...]:
    gearing = design.of(*GEARING)
    each_shaft = [{shaft: Fraction(1)} for shaft in design.shafts if parts]
    teeth = kinematics.balancing([kinematics.slip(part) for part in gearing], each_shaft)
    return tuple(
        Reaction(gear, shaft, float(factor))
        for gear, part in enumerate(parts)
        for shaft, row in enumerate(teeth)
        if (factor := row[gearing.index(part)])
    )
