"""What the master needs from each part of a co-simulation, and a part written in Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from struct import Struct
from struct import error as NotPackable
from typing import Any, Protocol

from ..design.powertrain.conversion import PortUnit
from ..model.kit.errors import PowershiftError, did_you_mean
from .frame import items
from .ports import Fitting, Port, Ports

Write = Callable[[Sequence[float]], None]


class Participant(Protocol):
    """`get` and `set` serve the start. `writer` and `reader` prepare what every step calls."""

    name: str
    ports: Ports
    refuses_nan: bool  # and infinity, as inputs; the master keeps them from any other part

    def get(self, names: Sequence[str]) -> list[Any]: ...
    def set(self, values: Mapping[str, Any]) -> None: ...
    def enter_initialization(self, start: float, stop: float | None) -> None: ...
    def exit_initialization(self) -> None: ...
    def writer(self, names: Sequence[str]) -> Write: ...

    def reader(self, names: Sequence[str], places: Sequence[memoryview]) -> Callable[[], None]:
        """Return a function that stores these neighbours at their places in a `Frame`."""

    def step(self, time: float, length: float) -> float | None:
        """If the part ends the simulation, return the time that it has reached."""


@dataclass(frozen=True)
class Block:
    """A Python function that takes an FMU's place in `cosimulate`.

    `function(time, step, inputs)` returns all outputs by name, once for each step. `inputs` and
    `outputs` map names to units; "" is not checked. Outputs begin at `start`, or else at zero.

    >>> def press(time, step, inputs):
    ...     return {"Kca": 20 + 0.5 * abs(inputs["slip_a"])}
    >>> controller = Block(press, inputs={"slip_a": "rad/s"}, outputs={"Kca": "N.m"})
    """

    function: Callable[[float, float, Mapping[str, float]], Mapping[str, float]]
    inputs: Mapping[str, str]
    outputs: Mapping[str, str]
    start: Mapping[str, float] = field(default_factory=dict)


class BlockParticipant:
    refuses_nan = False

    def __init__(self, name: str, block: Block) -> None:
        self.name, self.function = name, block.function
        ports = {
            n: Port("input", PortUnit(unit), settable=True) for n, unit in block.inputs.items()
        }
        for output, unit in block.outputs.items():
            if output in ports:
                raise PowershiftError(f"{name}.{output} is both an input and an output")
            ports[output] = Port("output", PortUnit(unit))
        for given in block.start:
            if given not in ports:
                raise PowershiftError(f"{name} has no {given!r}{did_you_mean(given, ports)}")
        self.ports: Ports = ports
        self.inputs = {n: block.start.get(n, 0.0) for n in block.inputs}
        self.outputs: Mapping[str, float] = {
            n: Fitting(f"{name}.{n}", ports[n])(block.start.get(n, 0.0)) for n in block.outputs
        }

    def get(self, names: Sequence[str]) -> list[Any]:
        return [self.outputs[name] for name in names]

    def set(self, values: Mapping[str, Any]) -> None:
        self.inputs.update(values)

    def enter_initialization(self, start: float, stop: float | None) -> None:
        pass

    def exit_initialization(self) -> None:
        pass

    def writer(self, names: Sequence[str]) -> Write:
        inputs, slots = self.inputs, list(enumerate(names))

        def write(values: Sequence[float]) -> None:
            for index, name in slots:
                inputs[name] = values[index]

        return write

    def reader(self, names: Sequence[str], places: Sequence[memoryview]) -> Callable[[], None]:
        place = places[0] if places else bytearray()
        pack, pick = partial(Struct(f"{len(names)}d").pack_into, place, 0), items(names)

        def read() -> None:
            try:
                pack(*pick(self.outputs))
            except (LookupError, TypeError, ValueError, NotPackable):
                pack(*map(self._number, names))

        return read

    def _number(self, name: str) -> float:
        try:
            return float(self.outputs[name])
        except (LookupError, TypeError, ValueError, OverflowError):
            raise PowershiftError(f"{self.name} returned no number for {name}") from None

    def step(self, time: float, length: float) -> None:
        self.outputs = self.function(time, length, self.inputs.copy())
