"""A model that the master steps in this process, as it would step the model's FMU."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from struct import Struct
from typing import Any

from ..design.powertrain.conversion import PortUnit
from ..export.fmi.references import FMI2_TYPES
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Flat, Model
from ..model.kit.stepper import Stepper, require_finite
from ..model.user.model import UserModel
from ..tables.timeline import Floats
from .ages import when_added
from .frame import items
from .participant import Write
from .ports import Port, Ports

# Gives the first state from the packed parameters and inputs, or None if it cannot.
QuickStart = Callable[[Model, bytes, bytes], Flat | None]


@dataclass(frozen=True)
class Embedded:
    """A part of `cosimulate`. If all parts are such, the whole loop runs in C."""

    model: Model
    values: Mapping[str, float]  # of its parameters
    # Inputs that are no ports. Each has a value for the start, and then one for each step.
    scheduled: Mapping[str, Floats] = field(default_factory=dict)
    may_compile: bool = True


@lru_cache(maxsize=32)
def _ports(model: Model) -> Ports:
    def port(causality: str, v: Variable) -> Port:
        is_input = causality == "input"
        return Port(
            causality, PortUnit(v.quantity.unit), FMI2_TYPES[v.type], kind=v.type,
            settable=is_input, needs=None if model.starts_from_inputs else frozenset(),
            is_ours=True, added=when_added(v.name, v.quantity.since),
        )  # fmt: skip

    inputs = {v.name: port("input", v) for v in model.inputs}
    return inputs | {v.name: port("output", v) for v in model.outputs}


@lru_cache(maxsize=32)
def _configured(model: Model, packed: bytes) -> Any:
    """The runs of a sweep have most parts in common. As bytes, 0.0 and -0.0 differ."""
    names = (v.name for v in model.parameters)
    return model.configured(dict(zip(names, array("d", packed), strict=True)))


@lru_cache(maxsize=32)
def _start(model: Model, parameters: bytes, inputs: bytes) -> Flat:
    typed = [v.type(x) for v, x in zip(model.inputs, array("d", inputs), strict=True)]
    return model.start(_configured(model, parameters), typed)


class ModelParticipant:
    refuses_nan = True

    def __init__(self, name: str, part: Embedded, quick_start: QuickStart | None = None) -> None:
        self._quick_start = quick_start
        self.name, self.part, self.model = name, part, part.model
        self.ports: Ports = {n: x for n, x in _ports(part.model).items() if n not in part.scheduled}
        self.input_places = {v.name: k for k, v in enumerate(self.model.inputs)}
        self.state_places = {v.name: k for k, v in enumerate(self.model.states)}
        self.parameters = array("d", [v.start_in(part.values) for v in self.model.parameters])
        self.stepper = Stepper(self.model, _configured(self.model, self.parameters.tobytes()))
        self.inputs = [v.start for v in self.model.inputs]
        self.row = 0  # of the scheduled inputs
        self._schedule()
        self.state: Flat | None = None  # until it is asked for

    def _schedule(self) -> None:
        for name, values in self.part.scheduled.items():
            place = self.input_places[name]
            self.inputs[place] = self.model.inputs[place].type(values.item(self.row))

    def _started(self) -> Flat:
        if self.state is None and isinstance(
            self.model, UserModel
        ):  # each run has its own instance
            self.state = self.model.start(self.stepper.parameters, self.inputs)
        elif self.state is None:
            given = self.model, self.parameters.tobytes(), array("d", self.inputs).tobytes()
            self.state = (self._quick_start and self._quick_start(*given)) or _start(*given)
        return self.state

    def get(self, names: Sequence[str]) -> list[Any]:
        state = self._started()
        return [state[self.state_places[name]] for name in names]

    def set(self, values: Mapping[str, Any]) -> None:
        before = self.inputs.copy()
        self.writer(list(values))(list(values.values()))
        if self.model.starts_from_inputs and self.inputs != before:
            self.state = None

    def enter_initialization(self, start: float, stop: float | None) -> None:
        pass

    def exit_initialization(self) -> None:
        require_finite(self._started())

    def writer(self, names: Sequence[str]) -> Write:
        places = [self.input_places[name] for name in names]
        slots = [(place, self.model.inputs[place]) for place in places]

        def write(values: Sequence[float]) -> None:
            try:
                for (place, variable), value in zip(slots, values, strict=True):
                    self.inputs[place] = variable.checked(value)
            except PowershiftError as error:
                raise PowershiftError(f"{self.name}: {error}") from None

        return write

    def reader(self, names: Sequence[str], places: Sequence[memoryview]) -> Callable[[], None]:
        pack = partial(Struct(f"{len(names)}d").pack_into, places[0] if places else bytearray(), 0)
        pick = items([self.state_places[name] for name in names])
        return lambda: pack(*pick(self.state))

    def step(self, time: float, length: float) -> None:
        self.row += 1
        self._schedule()
        try:
            self.state = self.stepper.advance(self._started(), self.inputs, length)
        except PowershiftError as error:
            raise PowershiftError(f"{self.name}: {error} (in the step from {time:g} s)") from None
