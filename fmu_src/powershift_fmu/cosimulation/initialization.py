"""Passes values round in initialization mode, until the parts agree on their start."""

from collections.abc import Mapping
from math import isclose, isfinite, isnan

from ..model.kit.errors import PowershiftError
from .names import by_part, part_of, variable_of
from .participant import Participant
from .ports import Ports
from .settings import assign
from .wire import Wires

SETTLING_PASSES = 100


def settle(parts: Mapping[str, Participant], ports: Ports, wires: Wires, time: float) -> None:
    """A value that no input can take is held back, and is an error only if it stays so."""
    sinks: dict[str, list[str]] = {}
    for sink, wire in wires.items():
        sinks.setdefault(wire.source, []).append(sink)
    values: dict[str, float] = {}
    faults: dict[str, str] = {}

    def pass_on(sources: list[str]) -> None:
        inputs = {}
        for source in sources:
            value = values[source]
            faults.pop(source, None)
            try:
                if not isfinite(value):
                    raise PowershiftError(f"{source} became {value} at {time:g} s")
                inputs.update({sink: wires[sink](value) for sink in sinks[source]})
            except PowershiftError as error:
                faults[source] = str(error)
        assign(parts, inputs)

    order = _reading_order(ports, wires)
    for _ in range(SETTLING_PASSES):
        moving = []
        for names in order:
            part = parts[part_of(names[0])]
            fresh = dict(zip(names, part.get([variable_of(n) for n in names]), strict=True))
            moving += [n for n in names if n not in values or not _alike(values[n], fresh[n])]
            values.update(fresh)
            pass_on(names)
        if not moving:
            break
    else:
        raise PowershiftError(f"the initial values do not settle: {moving[0]} keeps changing")
    if faults:
        raise PowershiftError(next(iter(faults.values())))


def _alike(old: float, new: float) -> bool:
    return isclose(old, new) or (isnan(old) and isnan(new))


def _reading_order(ports: Ports, wires: Wires) -> list[list[str]]:
    """Group the connected outputs, each after the outputs that its initial value depends on."""
    fed, used = by_part(wires), {wire.source for wire in wires.values()}

    def needed(output: str) -> set[str]:
        needs, inputs = ports[output].needs, fed.get(part_of(output), [])
        return {wires[n].source for n in inputs if needs is None or variable_of(n) in needs}

    waiting = {name: needed(name) for name in ports if name in used}
    order: list[list[str]] = []
    while waiting:
        ready = [name for name, needs in waiting.items() if waiting.keys().isdisjoint(needs)]
        if not ready:
            # A loop. Open it at the last part that others wait for: what steps last gives states.
            awaited = set().union(*waiting.values())
            ready = list(by_part(name for name in waiting if name in awaited).values())[-1]
        order += by_part(ready).values()
        waiting = {name: needs for name, needs in waiting.items() if name not in ready}
    return order
