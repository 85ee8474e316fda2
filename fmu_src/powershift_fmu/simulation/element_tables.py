"""What each element of a driveline went through in a run."""

from ..design.driveline.design import Design
from ..design.driveline.elements import FRICTION
from ..results.display import ZERO_CELSIUS
from ..results.page import TextTable
from ..results.recording import Recording


def element_tables(run: Recording, design: Design) -> list[TextTable]:
    def most_torque(name: str) -> str:
        return f"{abs(run[f'{name}.torque']).max():.1f}"

    def heat(name: str) -> str:
        return f"{run[f'{name}.heat'][-1] / 1000:.2f}" if f"{name}.heat" in run else ""

    clutches = TextTable(
        ("Element", "Most torque [N.m]", "Most capacity [N.m]", "Heat [kJ]", "Hottest [degC]"),
        [
            (
                name,
                most_torque(name),
                f"{run[f'{name}.capacity'].max():.1f}",
                heat(name),
                f"{run[f'{name}.temperature'].max() - ZERO_CELSIUS:.1f}",
            )
            for name in design.names(*FRICTION)
        ],
    )
    names = [part.name for part in design.parts.values() if part.is_in_the_summary]
    others = TextTable(
        ("Element", "Most torque [N.m]", "Heat [kJ]"),
        [(name, most_torque(name), heat(name)) for name in names],
    )
    return [table for table in (clutches, others) if table.rows]
