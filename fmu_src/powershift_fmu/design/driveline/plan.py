"""A model's layout while it is put together. Each kind of element adds its share."""

from collections.abc import Callable, Iterable
from typing import Any

from ...model.driveline.layout import Link
from ...model.kit.curves import Curve, Tables
from ...model.kit.errors import PowershiftError
from ...tables import maps
from .keys import HOUSING
from .part import Part


class Plan:
    def __init__(
        self, source: str, parts: list[Part], ports: list[str], states_units: Callable[[Part], bool]
    ) -> None:
        self._source, self._parts = source, parts
        self.ports, self.states_units = ports, states_units
        shafts = [part.name for part in parts if part.table == "shafts"]
        self.index = {shaft: i for i, shaft in enumerate([*shafts, HOUSING])}

        self.tables = Tables()
        self.names: dict[str, tuple[str, ...]] = {}  # of the parts that have each record
        self.rows: dict[str, list[Link]] = {}  # by the fields of Rows
        self.fields: dict[str, Any] = {}  # of the Layout
        self.compliant_torques: list[int] = []  # how many each kind has, in the elements' order
        self.gears_with_friction: list[Part] = []  # in the order of their rows
        self.gears_with_sensors: list[Part] = []
        self.notes: list[str] = []

    def of(self, *kinds: type[Part]) -> list[Part]:
        """Return the parts of these kinds, in the order of the kinds and then of the file."""
        return [part for kind in kinds for part in self._parts if part.table == kind.table]

    def note(self, part: Part, text: str) -> None:
        self.notes.append(f"{self._source}, {part.table}.{part.name}: {text}")

    def error(self, part: Part, problem: str) -> PowershiftError:
        return PowershiftError(f"{self._source}, {part.table}.{part.name}: {problem}")

    def declare(self, parts: Iterable[Part], *records: type) -> None:
        """Give each of these parts the variables of these records."""
        names = tuple(part.name for part in parts)
        self.names |= {record.__name__: names for record in records}

    def link(self, part: Part) -> Link:
        """Return the link between an element's two shafts, or from its one to the housing."""
        a, b = part.shafts
        return Link(self.index[a], self.index[b], float(part.values.get("ratio", 1)))

    def curve(self, part: Part, key: str) -> Curve:
        """Store a part's curve, which has no points if the part lacks the key."""
        given = part.values.get(key, ())
        points = given.inline() if isinstance(given, maps.Curve) else given
        return self.tables.curve([x for x, _ in points], [y for _, y in points])

    def rolling(self, part: Part) -> Link:
        a, b = part.rolling_ends
        return Link(self.index[a], self.index[b], 1.0)
