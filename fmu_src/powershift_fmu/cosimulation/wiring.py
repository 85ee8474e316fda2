"""Which output feeds which input: checked before anything runs."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import SequenceMatcher
from functools import lru_cache

from ..model.kit.errors import PowershiftError
from ..warning import listed, warn
from .arrays import array_in
from .names import by_part, find_signal, part_of, variable_of
from .namesakes import wire_by_name
from .ports import Ports
from .wire import Wire, Wires

NEAR = 0.8  # the likeness of two names from which one is taken for a misspelling of the other


def connect(
    ports: Ports, connections: Iterable[tuple[str, str]], held: Collection[str], by_name: bool
) -> Wires:
    """Make the `connections`, and perhaps feed each free input from the output of its name."""
    wires: dict[str, Wire] = {}
    for source, sink in _by_element(ports, connections):
        if sink in held:
            raise PowershiftError(f"{sink} is both set and fed by {source}")
        if sink in wires:
            raise PowershiftError(f"{sink} is fed by both {wires[sink].source} and {source}")
        wires[sink] = Wire(ports, source, sink)

    namesakes: dict[str, list[str]] = {}
    for name in signals(ports, "output"):
        namesakes.setdefault(variable_of(name), []).append(name)
    free = [name for name in signals(ports, "input") if name not in held and name not in wires]
    unfed = []
    for sink in free:
        if variable_of(sink) not in namesakes:
            unfed.append(sink)
        elif by_name and (wire := wire_by_name(ports, namesakes[variable_of(sink)], sink)):
            wires[sink] = wire

    _warn_of_unsupported(ports)
    _warn_of_unfed(ports, wires, unfed)
    return wires


def signals(ports: Ports, causality: str) -> list[str]:
    return [name for name, port in ports.items() if port.causality == causality and port.is_number]


def _by_element(ports: Ports, connections: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    for source, sink in connections:
        out, into = array_in(ports, source), array_in(ports, sink)
        find_signal(ports, out.names[0], "output")
        find_signal(ports, into.names[0], "input")
        if out.shape != into.shape and len(out.names) * len(into.names) > 1:
            raise PowershiftError(
                f"{source} is {out.size_in_words}, but {sink} is {into.size_in_words}"
            )
        yield from zip(out.names, into.names, strict=True)


def _warn_of_unsupported(ports: Ports) -> None:
    left_out = [
        f"{name} ({port.unsupported or 'a String'})"
        for name, port in ports.items()
        if (port.causality == "output" and not port.is_number)
        or (port.causality == "input" and port.unsupported)
    ]
    if left_out:
        warn(f"not supported, and so neither recorded nor connected: {', '.join(left_out)}")


def _warn_of_unfed(ports: Ports, wires: Wires, unfed: list[str]) -> None:
    """An FMU's input has a start value that its maker chose; a Block's is there to be fed."""
    used = {wire.source for wire in wires.values()}
    unused = [name for name in signals(ports, "output") if name not in used]
    by_letters = {_letters(name): name for name in unused}
    typed_by_hand = {_letters(name): name for name in unused if not ports[name].type}
    starving = []
    for sink in unfed:
        letters, of_block = _letters(sink), not ports[sink].type
        doubtful = by_letters if of_block else typed_by_hand
        alike = [by_letters[letters]] if letters in by_letters else []
        alike += [name for other, name in doubtful.items() if _is_near(letters, other)]
        if meant := [name for name in alike if part_of(name) != part_of(sink)]:
            warn(f"nothing feeds {sink}, and {meant[0]} feeds nothing: is one of them misspelt?")
        elif of_block:
            starving.append(sink)
    for names in by_part(starving).values():
        warn(f"nothing feeds {listed(names)}: connect it, or hold it with a parameter")


@lru_cache(maxsize=4096)
def _letters(name: str) -> str:
    return re.sub(r"[\s_.-]", "", variable_of(name)).casefold()


def _is_near(first: str, second: str) -> bool:
    """Names that differ only in their digits, as w1 and w2 or u[1] and u[2], differ on purpose."""
    if re.sub(r"\d", "0", first) == re.sub(r"\d", "0", second):
        return False
    return sorted(first) == sorted(second) or SequenceMatcher(None, first, second).ratio() >= NEAR
