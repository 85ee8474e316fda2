"""Variables named "part.variable". The variable's name may hold further dots."""

from collections.abc import Callable, Iterable, Mapping

from ..model.kit.errors import PowershiftError, did_you_mean
from .participant import Participant
from .ports import Port, Ports


def part_of(name: str) -> str:
    return name.partition(".")[0]


def variable_of(name: str) -> str:
    return name.partition(".")[2]


def by_part(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(part_of(name), []).append(name)
    return groups


def all_ports(parts: Mapping[str, Participant]) -> Ports:
    return {f"{part}.{name}": port for part in parts for name, port in parts[part].ports.items()}


def find(ports: Ports, name: str, would_do: Callable[[Port], bool]) -> Port:
    """`would_do` picks the ports that a hint may name."""
    if name not in ports:
        usable = [other for other, port in ports.items() if would_do(port) and not port.unsupported]
        raise PowershiftError(f"there is no variable {name!r}{did_you_mean(name, usable)}")
    if ports[name].unsupported:
        raise PowershiftError(f"{name} is {ports[name].unsupported}, which is not supported")
    return ports[name]


def find_signal(ports: Ports, name: str, causality: str) -> Port:
    port = find(ports, name, lambda other: other.causality == causality and other.is_number)
    if port.causality != causality:
        raise PowershiftError(f"{name} has the causality {port.causality}, not {causality}")
    if not port.is_number:
        raise PowershiftError(f"{name} is a String, and only numbers can be connected")
    return port
