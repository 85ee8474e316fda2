"""Checks how the parts of a co-simulation are connected, before anything runs."""

import re
from collections.abc import Iterable, Mapping
from math import isclose

from ..model.errors import PowershiftError, did_you_mean
from .participant import Participant, Port

Ports = Mapping[str, Port]  # by "part.variable"


def all_ports(parts: Mapping[str, Participant]) -> Ports:
    return {f"{part}.{name}": port for part in parts for name, port in parts[part].ports.items()}


def find(ports: Ports, name: str, *causalities: str) -> Port:
    if name not in ports:
        raise PowershiftError(f"there is no variable {name!r}{did_you_mean(name, ports)}")
    if ports[name].causality not in causalities:
        wanted = " or ".join(causalities)
        raise PowershiftError(f"{name} has the causality {ports[name].causality}, not {wanted}")
    return ports[name]


def same_names(ports: Ports, taken: Iterable[str]) -> list[tuple[str, str]]:
    """Pair each input that is not `taken` with the output of the same name, if there is one."""
    outputs: dict[str, list[str]] = {}
    for name, port in ports.items():
        if port.causality == "output":
            outputs.setdefault(name.partition(".")[2], []).append(name)
    pairs, taken = [], set(taken)
    for sink, port in ports.items():
        if port.causality == "input" and sink not in taken:
            sources = outputs.get(sink.partition(".")[2], [])
            if len(sources) > 1:
                raise PowershiftError(
                    f"{' and '.join(sources)} could both feed {sink}: connect one"
                )
            pairs += [(source, sink) for source in sources]
    return pairs


def checked_sources(ports: Ports, connections: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return the output that feeds each connected input."""
    sources: dict[str, str] = {}
    for source, sink in connections:
        out, into = find(ports, source, "output"), find(ports, sink, "input")
        if sink in sources:
            raise PowershiftError(f"{sink} is fed by both {sources[sink]} and {source}")
        if out.kind and into.kind and out.kind is not into.kind:
            kinds = out.kind.__name__, into.kind.__name__
            raise PowershiftError(f"{source} is of type {kinds[0]}, but {sink} of type {kinds[1]}")
        if not same_unit(out, into):
            raise PowershiftError(f"{source} is in {out.unit}, but {sink} is in {into.unit}")
        sources[sink] = source
    return sources


def same_unit(first: Port, second: Port) -> bool:
    if first.si and second.si:
        return all(map(isclose, first.si, second.si))
    spellings = {re.sub(r"[\s.*·]", "", port.unit) for port in (first, second)}
    return "" in spellings or len(spellings) == 1
