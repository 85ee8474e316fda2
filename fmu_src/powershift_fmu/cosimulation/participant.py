"""What the master needs from each part of a co-simulation, and a part written in Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ..model.errors import PowershiftError, did_you_mean


@dataclass(frozen=True)
class Port:
    causality: str
    unit: str = ""  # empty if it is not declared
    si: tuple[float, ...] | None = None  # the unit's exponents, factor and offset, if declared
    kind: type | None = None  # None takes any


class Participant(Protocol):
    ports: Mapping[str, Port]

    def writer(self, names: Sequence[str]) -> Callable[[Sequence[float]], None]: ...
    def reader(self, names: Sequence[str]) -> Callable[[], list[float]]: ...
    def enter_initialization(self, time: float) -> None: ...
    def exit_initialization(self) -> None: ...
    def step(self, time: float, length: float) -> None: ...


@dataclass(frozen=True)
class Block:
    """A Python function that takes an FMU's place in `cosimulate`.

    `function(time, step, inputs)` returns all outputs by name, once for each step. `inputs` and
    `outputs` map names to units; "" is not checked. Outputs begin at `start`, or else at zero.
    """

    function: Callable[[float, float, Mapping[str, float]], Mapping[str, float]]
    inputs: Mapping[str, str]
    outputs: Mapping[str, str]
    start: Mapping[str, float] = field(default_factory=dict)


class BlockParticipant:
    def __init__(self, name: str, block: Block) -> None:
        self.name, self.block = name, block
        ports = {name: Port("input", unit) for name, unit in block.inputs.items()}
        for output, unit in block.outputs.items():
            if output in ports:
                raise PowershiftError(f"{name}.{output} is both an input and an output")
            ports[output] = Port("output", unit)
        for given in block.start:
            if given not in ports:
                raise PowershiftError(f"{name} has no {given!r}{did_you_mean(given, ports)}")
        self.ports: Mapping[str, Port] = ports
        self.values = dict.fromkeys(ports, 0.0) | dict(block.start)

    def writer(self, names: Sequence[str]) -> Callable[[Sequence[float]], None]:
        return lambda values: self.values.update(zip(names, values, strict=True))

    def reader(self, names: Sequence[str]) -> Callable[[], list[float]]:
        return lambda: [self.values[name] for name in names]

    def enter_initialization(self, time: float) -> None:
        pass

    def exit_initialization(self) -> None:
        pass

    def step(self, time: float, length: float) -> None:
        inputs = {name: self.values[name] for name in self.block.inputs}
        outputs = self.block.function(time, length, inputs)
        for name in self.block.outputs:
            try:
                self.values[name] = float(outputs[name])
            except (KeyError, TypeError, ValueError):
                raise PowershiftError(f"{self.name} returned no number for {name}") from None
