"""Wiring by name: which of the outputs of an input's name feeds it."""

from collections.abc import Sequence

from ..model.kit.errors import PowershiftError
from ..warning import warn
from .ages import Added
from .ports import Ports
from .wire import Wire


def wire_by_name(ports: Ports, namesakes: Sequence[str], sink: str) -> Wire | None:
    """A program may be older than a variable of ours, and so that variable causes no error."""
    sources = _preferred(ports, namesakes, sink)
    source, added = sources[0], ports[sink].added
    connection = f"connections=[({source!r}, {sink!r})]"
    hold = "hold it with a parameter"
    captures = added != Added.AT_FIRST and not ports[source].is_ours
    if captures and added == Added.LATER:
        warn(f"{source} does not feed {sink} by name: give {connection}, or {hold}")
        return None
    try:
        wire = _only_wire(ports, sources, sink)
    except PowershiftError as error:
        if added == ports[source].added == Added.AT_FIRST:
            raise
        warn(f"{sink} keeps its start value, since {error}; to keep it so, {hold}")
        return None
    if captures:
        warn(
            f"{source} feeds {sink} by its name alone: "
            f"if that is meant, give {connection}; if not, {hold}"
        )
    return wire


def _preferred(ports: Ports, namesakes: Sequence[str], sink: str) -> Sequence[str]:
    """An added input prefers our outputs, and any input the outputs that were there first."""
    if ports[sink].added != Added.AT_FIRST:
        namesakes = [name for name in namesakes if ports[name].is_ours] or namesakes
    first = min(ports[name].added for name in namesakes)
    return [name for name in namesakes if ports[name].added == first]


def _only_wire(ports: Ports, sources: Sequence[str], sink: str) -> Wire:
    if len(sources) > 1:
        raise PowershiftError(f"{' and '.join(sources)} could both feed {sink}: connect one")
    return Wire(ports, sources[0], sink)
