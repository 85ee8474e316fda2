"""A cycle as the user gave it, and as the driver meets it at each step."""

from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock

import numpy as np

from ...design.car import Car
from ...design.cruise import Cruise, steady_cruise
from ...design.powertrain.port_loads import force_taken, load_only_the_input, spare_ports
from ...model.car.driver import CREEPING, LOOK_AHEAD
from ...model.kit.errors import PowershiftError
from ...tables.reader import Choice
from ...tables.table import Table
from ...tables.timeline import Floats, Timeline
from ...warning import warn
from .cycle import GRIP, Cycle, has_pedals, may_be_shaft_speed, name_of, read_cycle, short_cycle
from .selector import directions, select_early
from .unread_columns import warn_of_unread_columns


@dataclass(frozen=True, eq=False)
class Course:
    title: str  # what a message calls it
    table: Table  # with the requests too
    held: tuple[str, ...]  # those of the requests that are from the settings
    timeline: Timeline
    shuttles: bool  # the car reverses on its clutches

    @cached_property
    def scheduled(self) -> dict[str, Floats]:
        """The inputs of the driver, and of the loads on ports."""
        cycle, time = self.table, self.timeline.time
        now = _sampled(cycle, time)
        speed, gear = now["speed"], now.pop("gear_request")
        # The look ahead is from the start of each step.
        speeds = Table(cycle.time, {"speed": cycle.columns["speed"]})
        ahead = np.append(speed[0], speeds.at(time[:-1] + LOOK_AHEAD))
        if has_pedals(cycle):  # the way of the last gear that was asked for, or else of the start
            direction = directions(np.append(speed[0] or gear[0] or 1.0, gear[1:]))
        else:
            direction = directions(ahead)
            if self.shuttles:
                select_early(direction, time, speed)
        direction[0] = -1.0 if speed[0] < 0 else 1.0
        columns = now | {"ahead": ahead, "direction": direction, "gear": np.trunc(gear) + 0.0}
        return {f"cycle_{name}": values for name, values in columns.items()}

    @cached_property
    def first(self) -> dict[str, float]:
        cycle = self.table
        return dict(zip(cycle.columns, cycle.at(cycle.time[:1])[0].tolist(), strict=True))

    def first_cruise(self, car: Car) -> Cruise:
        """Return the steady state in which this car starts."""
        if not car.can_reverse:
            self._refuse_to_reverse(car.plant.transmission.model.name)
        cruise = self._steady(car, 0.0)
        if self.first["speed"] and (force := force_taken(car, cruise.motion, self.first)):
            unloaded, cruise = cruise.motion, self._steady(car, force)
            if load_only_the_input(car, self.first) and cruise.motion.gear == unloaded.gear:
                cruise = cruise._replace(motion=unloaded)  # a converter slips no more for them
        if abs(cruise.motion.w1) > car.control.rev_limit:
            limit = "the motor's max_speed" if car.load.is_electric else "the engine's rev_limit"
            raise PowershiftError(f"{self.title} starts faster than {limit} allows")
        return cruise

    def _steady(self, car: Car, to_the_ports: float) -> Cruise:
        """To the driver, the force that loads on ports take is one more loss of the gearbox."""
        first = self.first
        speed, grade = car.load.wheel_speed(first["speed"], first), first["grade"]
        laden = replace(car, load=car.load.pulling(first["drawbar"] + to_the_ports, grade))
        direction = -1.0 if speed < 0 else 1.0
        cruise = steady_cruise(laden, speed, grade, direction, int(first["gear_request"]))
        return cruise._replace(lost_force=cruise.lost_force + to_the_ports)

    def _refuse_to_reverse(self, gearbox: str) -> None:
        columns, lack = self.table.columns, f"but {gearbox} has no reverse"
        if columns["speed"].min() < -CREEPING:
            raise PowershiftError(f"the cycle has negative speeds, {lack}")
        if has_pedals(self.table) and columns["gear_request"].min() < 0:
            raise PowershiftError(f"the cycle has a negative gear_request, {lack}")


class Route:
    """Cars that follow the same route share the work of reading and sampling it."""

    def __init__(self, cycle: Cycle | None, choice: Choice) -> None:
        if cycle is None and choice != Choice():
            warn("--column, --columns and --period have no effect on the built-in cycle")
        self.cycle, self.choice = cycle, choice
        self._tables: dict[object, Table] = {}  # by what a car adds to the columns
        self._reading = Lock()
        self._last: tuple[Table, object, Course] | None = None

    def course(self, car: Car, step: float) -> Course:
        table = self._table_for(car)
        settings = {"drawbar": car.load.values, "gear_request": car.controller_values}
        if car.load.parameters.tyres:
            settings[GRIP.name] = car.load.values
        settings |= dict.fromkeys(spare_ports(car).values(), car.plant.transmission.values)
        requests = {n: float(x.get(n, 0.0)) for n, x in settings.items() if n not in table.columns}
        shuttles = car.reverses_on_its_clutches
        if (last := self._last) and last[0] is table and last[1] == (step, requests, shuttles):
            return last[2]
        constant = {name: np.full(len(table.time), x) for name, x in requests.items()}
        timeline = Timeline.of(float(table.time[0]), float(table.time[-1]), step)
        whole = replace(table, columns=table.columns | constant)
        course = Course(name_of(self.cycle), whole, tuple(requests), timeline, shuttles)
        self._last = table, (step, requests, shuttles), course
        return course

    def _table_for(self, car: Car) -> Table:
        if self.cycle is None:
            return short_cycle(car)
        if may_be_shaft_speed(self.choice):
            return self._read(self.cycle, car)
        with self._reading:
            added = tuple(spare_ports(car)), bool(car.load.parameters.tyres)
            if added not in self._tables:
                self._tables[added] = self._read(self.cycle, car)
        return self._tables[added]

    def _read(self, cycle: Cycle, car: Car) -> Table:
        table = read_cycle(cycle, self.choice, car)
        warn_of_unread_columns(table, name_of(cycle), car)
        return table


def _sampled(cycle: Table, time: Floats) -> dict[str, Floats]:
    """Most columns of most cycles never change."""
    columns = {name: np.broadcast_to(y[0] + 0.0, len(time)) for name, y in cycle.columns.items()}
    if changing := {name: y for name, y in cycle.columns.items() if np.ptp(y)}:
        rows = np.ascontiguousarray(Table(cycle.time, changing).at(time).T)
        columns |= zip(changing, rows, strict=True)
    return columns
