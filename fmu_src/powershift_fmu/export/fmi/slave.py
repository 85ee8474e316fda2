"""The one PythonFMU adapter: any declared model as an FMI 2.0 co-simulation slave."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from math import isfinite
from threading import Lock
from typing import Any, ClassVar, NoReturn, TypeVar, cast
from weakref import WeakSet

from ...model.kit.declaration import TIME, Variable
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...model.kit.stepper import Stepper, require_finite
from . import pythonfmu_cures as cures
from . import snapshot
from .references import FMI2_TYPES, blocks, placed
from .snapshot import INITIALIZING, INSTANTIATED, STEPPING, TERMINATED, Snapshot

MODE_NAMES = ("before initialization", "in initialization", "after initialization", "once ended")

Method = TypeVar("Method", bound=Callable[..., Any])

_slaves: "WeakSet[Slave]" = WeakSet()
_slaves_lock = Lock()


def refuse(error: BaseException, slaves: Iterable["Slave"]) -> NoReturn:
    """Fail the FMI call. Returning False instead would make FMPy cut the run short in silence."""
    for slave in slaves:
        # PythonFMU releases these on an exception, and again in fmi2FreeInstance.
        cures.keep(*slave.held_by_host())
    raise cures.Refusal(str(error) if isinstance(error, PowershiftError) else repr(error))


def fmi_call(method: Method) -> Method:
    @wraps(method)
    def guarded(self: "Slave", *arguments: Any) -> Any:
        try:
            return method(self, *arguments)
        except BaseException as error:
            refuse(error, [self])

    return cast(Method, guarded)


class Fmi2Slave:
    """PythonFMU's binary looks for a class with a base of this name.

    Importing PythonFMU's class would force its version on every other FMU in the process.
    """

    def __init__(self, resources: str, **_others: Any) -> None:
        self.resources = resources
        self.log_queue: list[object] = []  # the binary empties it after each call

    def _get_log_queue(self) -> list[object]:
        return self.log_queue


class Slave(Fmi2Slave):
    """An FMU's entry module derives from this and names the model and its start values."""

    model: ClassVar[Model]
    start_values: ClassVar[Mapping[str, float]]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        model, starts = self.model, self.start_values
        self.mode = INSTANTIATED
        self.time = 0.0
        self.parameter_values = [v.start_in(starts) for v in model.parameters]
        self.inputs = [v.start_in(starts) for v in model.inputs]
        self.restart()

        self.variables = {reference: v for reference, _, _, v in placed(model)}
        self.places = {reference: place for reference, _, place, _ in placed(model)}
        self.first = blocks(model)
        reals = [entry for entry in placed(model) if entry[-1].type is float]
        self.input_slots = {r: (place, *v.limits) for r, kind, place, v in reals if kind == "input"}
        self.real_outputs = {r: place for r, kind, place, _ in reals if kind == "output"}

        cures.tidy_after_loading(self.resources, model.name)
        with _slaves_lock:
            _slaves.add(self)
        # Ctrl-C can strike on entry to a method, where no `except` catches it.
        cures.keep(*self.held_by_host())
        self.has_spare_references = True

    def held_by_host(self) -> tuple[object, ...]:
        return self, type(self), self.log_queue

    def restart(self) -> None:
        """Compute the initial state from the parameters and inputs as they are now."""
        self.stepper = Stepper(self.model, self.model.parameter_record(self.parameter_values))
        self.state = self.model.start(self.stepper.parameters, self.inputs)

    def require(self, call: str, mode: int) -> None:
        if self.mode != mode:
            raise PowershiftError(f"{call} is not allowed {MODE_NAMES[self.mode]}")

    # The life cycle. PythonFMU resets a slave by making a new one.

    @fmi_call
    def setup_experiment(self, start_time: float, *_stop_and_tolerance: float | None) -> None:
        self.require("fmi2SetupExperiment", INSTANTIATED)
        self.time = TIME.checked(start_time)

    @fmi_call
    def enter_initialization_mode(self) -> None:
        self.require("fmi2EnterInitializationMode", INSTANTIATED)
        self.mode = INITIALIZING

    @fmi_call
    def exit_initialization_mode(self) -> None:
        self.require("fmi2ExitInitializationMode", INITIALIZING)
        self.restart()
        self.model.check(self.stepper.parameters)
        require_finite(self.state)
        self.mode = STEPPING

    @fmi_call
    def terminate(self) -> None:
        self.require("fmi2Terminate", STEPPING)
        self.mode = TERMINATED
        if self.has_spare_references:
            self.has_spare_references = False
            cures.release(*self.held_by_host())

    # The three calls of every step guard themselves, which saves a wrapper's time.

    def do_step(self, current_time: float, step_size: float) -> bool:
        try:
            if self.mode != STEPPING:
                self.require("fmi2DoStep", STEPPING)
            if not isfinite(current_time):
                TIME.checked(current_time)
            self.state = self.stepper.advance(self.state, self.inputs, step_size)
            self.time = current_time + step_size
            return True
        except BaseException as error:
            refuse(error, [self])

    def set_real(self, references: list[int], values: list[float]) -> None:
        try:
            if self.mode == STEPPING:
                inputs, slots = self.inputs, self.input_slots
                for reference, value in zip(references, values):  # noqa: B905 (strict is slower)
                    if reference not in slots:
                        break
                    index, low, high = slots[reference]
                    if not low <= value <= high:
                        break
                    inputs[index] = value
                else:
                    return
            self.set_values(float, references, values)
        except BaseException as error:
            refuse(error, [self])

    def get_real(self, references: list[int]) -> list[float]:
        if self.mode == STEPPING:
            state, outputs = self.state, self.real_outputs
            try:
                return [state[outputs[reference]] for reference in references]
            except KeyError:
                pass
        return self.get_values(float, references)

    # Every other access.

    def declared(self, kind: type, reference: int) -> Variable:
        variable = self.variables.get(reference)
        if variable is None or variable.type is not kind:
            raise PowershiftError(f"no {FMI2_TYPES[kind]} has the value reference {reference}")
        return variable

    @fmi_call
    def get_values(self, kind: type, references: list[int]) -> list[Any]:
        if self.mode < STEPPING:
            self.restart()
        values = []
        for reference in references:
            self.declared(kind, reference)
            if reference >= self.first.output:
                values.append(self.state[self.places[reference]])
            elif reference >= self.first.input:
                values.append(self.inputs[self.places[reference]])
            else:
                values.append(self.parameter_values[self.places[reference]])
        return values

    def set_values(self, kind: type, references: list[int], values: list[Any]) -> None:
        for reference, value in zip(references, values, strict=True):
            variable = self.declared(kind, reference)
            setting = f"{variable.name} = {value!r}"
            if reference >= self.first.output:
                raise PowershiftError(f"{variable.name} is an output and cannot be set")
            if self.mode >= (TERMINATED if reference >= self.first.input else STEPPING):
                raise PowershiftError(f"{setting} cannot be set {MODE_NAMES[self.mode]}")
            if reference >= self.first.input:
                self.inputs[self.places[reference]] = variable.checked(value)
            else:
                self.parameter_values[self.places[reference]] = variable.checked(value)

    def get_integer(self, references: list[int]) -> list[int]:
        return self.get_values(int, references)

    def get_boolean(self, references: list[int]) -> list[bool]:
        return self.get_values(bool, references)

    def get_string(self, references: list[int]) -> list[str]:
        return self.get_values(str, references)

    @fmi_call
    def set_integer(self, references: list[int], values: list[int]) -> None:
        self.set_values(int, references, values)

    @fmi_call
    def set_boolean(self, references: list[int], values: list[bool]) -> None:
        self.set_values(bool, references, values)

    @fmi_call
    def set_string(self, references: list[int], values: list[str]) -> None:
        self.set_values(str, references, values)

    # PythonFMU's default state hooks would save the registered variables only.

    @fmi_call
    def _get_fmu_state(self) -> Snapshot:
        if self.mode < STEPPING:
            self.restart()
        parameters, inputs = tuple(self.parameter_values), tuple(self.inputs)
        return Snapshot(self.mode, self.time, parameters, inputs, self.model.kept(self.state))

    @fmi_call
    def _set_fmu_state(self, saved: Snapshot) -> None:
        self.state = saved.state
        self.stepper = Stepper(self.model, self.model.parameter_record(saved.parameters))
        self.parameter_values, self.inputs = list(saved.parameters), list(saved.inputs)
        self.mode, self.time = saved.mode, saved.time

    @classmethod
    def _fmu_state_to_bytes(cls, saved: Snapshot) -> bytes:
        return cls.convert(snapshot.to_bytes, saved)  # type: ignore[no-any-return]

    @classmethod
    def _fmu_state_from_bytes(cls, data: bytes) -> Snapshot:
        return cls.convert(snapshot.from_bytes, data)  # type: ignore[no-any-return]

    @classmethod
    def convert(cls, conversion: Callable[[Model, Any], Any], value: Any) -> Any:
        try:
            return conversion(cls.model, value)
        except BaseException as error:
            with _slaves_lock:  # PythonFMU does not say which instance is asking
                refuse(error, list(_slaves))
