"""Whether the two ends of each of a powertrain's wires agree in type and in unit."""

from ...model.kit.errors import PowershiftError
from ...warning import warn
from .conversion import PortUnit, WireEnd, conversion_along
from .powertrain import Powertrain


def misfits(powertrain: Powertrain) -> dict[str, str]:
    """Return a message for each input whose wire does not fit."""
    messages = {}
    for sink, source in powertrain.wires.items():
        try:
            conversion_along(_end(powertrain, source), _end(powertrain, sink))
        except PowershiftError as error:
            messages[sink] = str(error)
    return messages


def checked(powertrain: Powertrain) -> Powertrain:
    """Refuse a wire that does not fit, or cut it if its ends may share their name by chance."""
    messages = misfits(powertrain)
    for sink, message in messages.items():
        if not _may_be_by_chance(powertrain, sink):
            raise PowershiftError(message)
        warn(f"{sink} keeps its start value, since {message}")
    return powertrain.unwired(messages)


def _may_be_by_chance(powertrain: Powertrain, sink: str) -> bool:
    """A user's FMU or Block may be older than a signal of ours, and mean something else."""
    ends = sink, powertrain.wires[sink]
    has_a_user_part = any(powertrain.part_of(end).user_part for end in ends)
    return has_a_user_part and any(powertrain.signal(end).is_added for end in ends)


def _end(powertrain: Powertrain, name: str) -> WireEnd:
    signal = powertrain.signal(name)
    return WireEnd(name, signal.kind, PortUnit(signal.unit, signal.base_unit))
