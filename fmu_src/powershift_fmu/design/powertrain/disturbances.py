"""Disturbances as parts of a powertrain, each spliced into a wire to or from the controller."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ...model.disturbance.disturbance import LARGEST, disturbance_model
from ...model.disturbance.noise import seeded
from ...model.kit.errors import PowershiftError, did_you_mean
from ...tables.timeline import Floats
from ...units import KINDS, converted, in_si, split
from ...warning import warn
from ..settings.disturbances import VARIABLES, DisturbanceSettings
from .conversion import PortUnit, conversion
from .part import Part
from .powertrain import Powertrain

RINGS = (256, 4096)  # samples for the delay. Few sizes, since each is compiled apart
LARGEST_INTEGER = 2**31 - 1  # of FMI 2


class Carried(NamedTuple):
    """What is on a wire."""

    kind: type
    unit: str
    lowest: float
    highest: float


@dataclass(frozen=True)
class Disturbance:
    settings: DisturbanceSettings
    source: str  # the output that has the true signal
    sinks: tuple[str, ...]  # the inputs that it feeds
    is_a_reading: bool  # and so on the way to the controller
    carried: Carried
    values: Mapping[str, float]  # that the user set, by key

    @property
    def part_name(self) -> str:
        """The space sets it apart from any class of the user's."""
        return f"Disturbance {self.settings.name}"

    @property
    def output(self) -> str:
        return f"{self.part_name}.passed_on"

    @property
    def table(self) -> dict[str, Any]:
        """As a parameter file has it."""
        return {"signal": self.settings.signal.value, **self.values}

    def warn_if_idle(self, time: Floats) -> None:
        """As in the model, the middle of a step decides."""
        start, stop = self.values.get("start", -LARGEST), self.values.get("stop", LARGEST)
        if start == stop or not self.values.keys() & {"start", "stop"}:  # a sweep may begin so
            return
        middles = 0.5 * (time[:-1] + time[1:])
        if not np.any((start <= middles) & (middles < stop)):
            warn(
                f"{self.settings.title} never acts: no step of the run, from {time[0]:g} to "
                f"{time[-1]:g} s, lies between its start and its stop"
            )

    def part(self, step: float) -> Part:
        kind, unit, lowest, highest = self.carried
        values = dict(self.values)
        generator = seeded(f"{self.settings.name} {values.pop('seed', 0)}")
        values |= asdict(generator)
        values |= {"is_fixed": "value" in values, "is_whole": kind is not float}
        values |= {"lowest": lowest, "highest": highest, "period": step}
        return Part.of(self.part_name, disturbance_model(kind, unit, self._samples(step)), values)

    def _samples(self, step: float) -> int:
        delay = self.values.get("delay", 0.0)
        longest = {samples: (samples - 2) * step for samples in RINGS}
        if delay > longest[RINGS[-1]]:
            raise PowershiftError(
                f"{self.settings.title}.delay = {delay:g} s is too long: at a step of {step:g} s, "
                f"the limit is {longest[RINGS[-1]]:g} s"
            )
        return next(samples for samples in RINGS if delay <= longest[samples])


def placed(settings: DisturbanceSettings, powertrain: Powertrain, controller: str) -> Disturbance:
    """Find its wire, and read its values in the unit of that signal."""
    sinks = _sinks(settings, powertrain, controller)
    carried = _carried(powertrain, sinks)
    values = dict(settings.numbers)
    for key, entry in settings.in_the_signals_unit.items():
        with entry.blamed():
            number = _in_unit(entry.name, entry.value, carried.unit, is_a_difference=key != "value")
            values[key] = VARIABLES[key].named(entry.name).checked(number)
            if key == "value":
                _require_a_fit(entry.name, values[key], settings.signal.value, carried)
    is_a_reading = powertrain.part_of(sinks[0]).name == controller
    return Disturbance(settings, powertrain.wires[sinks[0]], sinks, is_a_reading, carried, values)


def disturbed(
    powertrain: Powertrain, controller: str, disturbances: Sequence[Disturbance], step: float
) -> Powertrain:
    """They step right before or after the controller, and so add no delay of their own.

    Several on one wire act in the order in which they are given.
    """
    wires = dict(powertrain.wires)
    for disturbance in disturbances:
        wires[f"{disturbance.part_name}.true"] = wires[disturbance.sinks[0]]
        wires |= dict.fromkeys(disturbance.sinks, disturbance.output)
    parts: list[Part] = []
    for part in powertrain.parts.values():
        around = disturbances if part.name == controller else ()
        parts += [x.part(step) for x in around if x.is_a_reading]
        parts += [part, *(x.part(step) for x in around if not x.is_a_reading)]
    return Powertrain({part.name: part for part in parts}, wires)


def _sinks(
    settings: DisturbanceSettings, powertrain: Powertrain, controller: str
) -> tuple[str, ...]:
    """A signal has the controller's name for it, or else the name at the wire's other end."""
    own_names: dict[str, list[str]] = {}
    far_names: dict[str, list[str]] = {}
    for sink, source in powertrain.wires.items():
        (taker, _, taken), (giver, _, given) = sink.partition("."), source.partition(".")
        if controller in (taker, giver):
            own, far = (taken, given) if taker == controller else (given, taken)
            own_names.setdefault(own, []).append(sink)
            far_names.setdefault(far, []).append(sink)
    signal = settings.signal
    if signal.value in own_names:
        return tuple(own_names[signal.value])
    with signal.blamed():
        if len(far_names.get(signal.value, ())) != 1:
            hint = did_you_mean(signal.value, own_names) or "."
            raise PowershiftError(
                f"{signal.name}: no wire to or from {controller} carries {signal.value!r}{hint} "
                f"Its signals are {', '.join(own_names)}"
            )
    return tuple(far_names[signal.value])


def _carried(powertrain: Powertrain, sinks: Sequence[str]) -> Carried:
    """Our end of a wire has the say, and so the unit is SI unless both ends are the user's."""
    ends = [powertrain.wires[sinks[0]], *sinks]
    ends.sort(key=lambda end: powertrain.part_of(end).user_part is not None)
    signals = [powertrain.signal(end) for end in ends]
    kind = next((signal.kind for signal in signals if signal.kind), float)
    unit = next((signal.unit for signal in signals if signal.unit), "")
    lowest, highest = {
        float: (-LARGEST, LARGEST), int: (-LARGEST_INTEGER, LARGEST_INTEGER), bool: (0.0, 1.0)
    }[kind]  # fmt: skip
    for low, high in _declared_limits(powertrain, ends, unit):
        lowest, highest = max(lowest, low), min(highest, high)
    return Carried(kind, unit, lowest, highest)


def _declared_limits(
    powertrain: Powertrain, ends: Iterable[str], unit: str
) -> Iterable[tuple[float, float]]:
    """A user's FMU or Block is taken to have the limits of the model that it stands in for."""
    for end in ends:
        model, name = powertrain.part_of(end).model, end.partition(".")[2]
        for variable in (*model.inputs, *model.outputs):
            if (variable.name, variable.quantity.unit) == (name, unit):
                yield variable.limits


def _in_unit(name: str, value: Any, unit: str, is_a_difference: bool) -> float:
    """An offset of "5 degC" is 5 K. A user's signal may be in a unit that is not SI."""
    if not (parts := split(value)):
        return in_si(value, "", name)
    digits, given = parts
    if (unit or "1") in KINDS:
        number = in_si(value, unit, name)
        has_a_zero_point = converted(0.0, given, unit) != 0.0
        if not (is_a_difference and has_a_zero_point):
            return number
    convert = conversion(PortUnit(given, relative=is_a_difference), PortUnit(unit))
    if convert is None:
        raise PowershiftError(f"{name} = {value!r} does not fit the signal, which is in {unit}")
    return float(convert(float(digits)))


def _require_a_fit(name: str, value: float, signal: str, carried: Carried) -> None:
    if value < carried.lowest:
        raise PowershiftError(f"{name} = {value:g}, but {signal} is at least {carried.lowest:g}")
    if value > carried.highest:
        raise PowershiftError(f"{name} = {value:g}, but {signal} is at most {carried.highest:g}")
    if carried.kind is not float and not value.is_integer():
        raise PowershiftError(f"{name} = {value:g}, but {signal} is a whole number")
