"""A model's layout while it is put together. Each kind of element adds its share."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any

from ...model.driveline.layout import Compliants, Engagement, Layout, Link, Reaction, Rows
from ...model.kit.curves import Curve, Tables
from ...tables import maps
from . import kinematics
from .design import GEARING, HOUSING, LOCKING, Design, Part, gear_number


class Plan:
    def __init__(self, design: Design) -> None:
        self.design, self.tables = design, Tables()
        self.index = {shaft: i for i, shaft in enumerate([*design.shafts, HOUSING])}
        self.names: dict[str, tuple[str, ...]] = {}  # of the parts that have each record
        self.rows: dict[str, list[Link]] = {}  # by the fields of Rows
        self.fields: dict[str, tuple[Any, ...]] = {}  # of the Layout
        self.notes: list[str] = []

    def declare(self, parts: Iterable[Part], *records: type) -> None:
        """Give each of these parts the variables of these records."""
        names = tuple(part.name for part in parts)
        self.names |= {record.__name__: names for record in records}

    def link(self, part: Part) -> Link:
        """Return the link between an element's two shafts, or from its one to the housing."""
        a, b, *_ = *part.shafts, HOUSING
        return Link(self.index[a], self.index[b], float(part.values.get("ratio", 1)))

    def curve(self, part: Part, key: str) -> Curve:
        """Store a part's curve, which has no points if the part lacks the key."""
        given = part.values.get(key, ())
        points = given.inline() if isinstance(given, maps.Curve) else given
        return self.tables.curve([x for x, _ in points], [y for _, y in points])

    def rolling(self, part: Part) -> Link:
        a, b = kinematics.rolling_ends(part)
        return Link(self.index[a], self.index[b], 1.0)

    def reactions(self, parts: list[Part]) -> tuple[Reaction, ...]:
        gearing = self.design.of(*GEARING)
        each_shaft = [{shaft: Fraction(1)} for shaft in self.design.shafts if parts]
        teeth = kinematics.balancing([kinematics.slip(part) for part in gearing], each_shaft)
        return tuple(
            Reaction(gear, shaft, float(factor))
            for gear, part in enumerate(parts)
            for shaft, row in enumerate(teeth)
            if (factor := row[gearing.index(part)])
        )

    def layout(self, speeds: kinematics.Speeds) -> Layout:
        design, fields = self.design, self.fields
        rigid = [self.rows[kind] for kind in Rows._fields[:-1]]
        flanks = 2 * len(fields["springs"])

        def closes(gear: str | None, but_for: str = "") -> tuple[bool, ...]:
            closed = design.gears.get(gear or "", ())
            return tuple(
                x.name in closed and x.values.get("role") != but_for for x in design.of(*LOCKING)
            )

        return Layout(
            shafts=tuple(design.shafts),
            motions=tuple(
                tuple(float(speeds.solved[shaft].get(leader, 0)) for shaft in design.shafts)
                for leader in speeds.free
            ),
            leaders=tuple(self.index[leader] for leader in speeds.free),
            rigid=tuple(chain(*rigid)),
            rows=Rows(*accumulate(map(len, rigid), initial=0)),
            compliant=Compliants(flanks, flanks + len(fields["converters"])),
            numbers=self.tables.numbers,
            # A motor drives in gear while its disconnect clutch is open.
            gears=tuple(Engagement(gear_number(g), closes(g, "disconnect")) for g in design.gears),
            start_gear=closes(design.start_gear),
            **fields,
        )
