"""An FMU's saved state, and its bytes. The native FMUs read and write the same format."""

import struct
from dataclasses import dataclass
from typing import Any
from zlib import crc32

from ...model.kit.declaration import TIME, Variable, newest_last
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from .references import places

MAGIC = b"PSFT"
INSTANTIATED, INITIALIZING, STEPPING, TERMINATED = range(4)

_HEADER = struct.Struct("<4sIII")  # magic, version, model, mode
_CHECKSUM = struct.Struct("<I")


@dataclass(frozen=True)
class Snapshot:
    mode: int
    time: float
    parameters: tuple[float, ...]
    inputs: tuple[float, ...]
    state: tuple[Any, ...]


def foreign(model: Model) -> str:
    """Return the refusal of another model's state."""
    is_built_from_a_file = model.identity != crc32(model.name.encode())
    article = "this" if is_built_from_a_file else "a"
    return f"the serialized state is not from {article} {model.name} FMU"


def identity_in(data: bytes) -> int:
    """Return the identity of the model that wrote this state."""
    _magic, _version, identity, _mode = _HEADER.unpack_from(data)
    return int(identity)


def to_bytes(model: Model, snapshot: Snapshot) -> bytes:
    model.require_numbers(snapshot.state)
    numbers, rows = [snapshot.time], (snapshot.parameters, snapshot.inputs, snapshot.state)
    for variables, row in zip(model.variables, rows, strict=True):
        numbers += (row[place] for place in places(variables))
    body = _HEADER.pack(MAGIC, model.state_version, model.identity, snapshot.mode)
    body += struct.pack(f"<{len(numbers)}d", *numbers)
    return body + _CHECKSUM.pack(crc32(body))


def from_bytes(model: Model, data: bytes) -> Snapshot:
    damaged = PowershiftError("the serialized state is damaged")
    body, checksum = data[: -_CHECKSUM.size], data[-_CHECKSUM.size :]
    if len(body) < _HEADER.size or checksum != _CHECKSUM.pack(crc32(body)):
        raise damaged
    magic, version, owner, mode = _HEADER.unpack_from(body)
    if magic != MAGIC or owner != model.identity:
        raise PowershiftError(foreign(model))
    if not 1 <= version <= model.state_version:
        newest = model.state_version
        raise PowershiftError(f"the serialized state has version {version}, not {newest}")
    stored = [v for variables in model.variables for v in variables if v.quantity.since <= version]
    layout = struct.Struct(f"<{1 + len(stored)}d")
    if len(body) != _HEADER.size + layout.size or mode > TERMINATED:
        raise damaged

    numbers = iter(layout.unpack_from(body, _HEADER.size))

    def take(variables: tuple[Variable, ...]) -> tuple[Any, ...]:
        """A variable that is newer than the state gets its declared start value."""
        old = {v.name: next(numbers) for v in newest_last(variables) if v.quantity.since <= version}
        return tuple(v.checked(v.start_in(old)) for v in variables)

    time = TIME.checked(next(numbers))
    snapshot = Snapshot(mode, time, take(model.parameters), take(model.inputs), take(model.states))
    if mode >= STEPPING:
        model.check(model.parameter_record(snapshot.parameters))
    return snapshot
