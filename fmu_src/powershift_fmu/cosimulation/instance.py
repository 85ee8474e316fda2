"""The C functions of one FMI 2 or 3 instance, and what their statuses mean.

They are called with no `argtypes`, on arguments that were converted once: that is several times
faster than converting at each call.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from ctypes import (
    CDLL,
    byref,
    c_bool,
    c_char_p,
    c_double,
    c_int,
    c_size_t,
    c_uint,
    c_void_p,
    create_string_buffer,
)
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from fmpy import fmi2, fmi3

from ..model.kit.errors import PowershiftError
from .description import Description
from .library import unload
from .log import DISCARD, ERROR, FATAL, WARNING, Log, fill_in_printf

Call = Callable[..., int]
WriteRamps = Callable[[Sequence[float], Sequence[float]], None]  # takes values, and their rates

_STATUSES = ("OK", "Warning", "Discard", "Error", "Fatal", "Pending")
_TROUBLE = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")

_abandoned: list["Instance"] = []  # never freed, and so they may still call their loggers


class Instance(ABC):
    prefix: str
    state: str  # how the version spells it in its functions' names
    deserialize: str

    def __init__(self, library: CDLL, description: Description, log: Log, ctrl_c: list[bool]):
        self.library, self.description, self.log, self.ctrl_c = library, description, log, ctrl_c
        self._loaded = [library]
        self.handle: Any = None
        self.stepping = self.fatal = False
        self.time, self.length = log.time, c_double()
        self.ending, self.reached = c_bool(), c_double()

    @abstractmethod
    def _instantiate(self, name: bytes, folder: Path) -> int | None: ...
    @abstractmethod
    def enter_initialization(self, start: float, stop: float | None) -> None: ...
    @abstractmethod
    def _step_arguments(self) -> tuple[Any, ...]: ...
    @abstractmethod
    def _has_ended(self, status: int) -> bool: ...

    def instantiate(self, folder: Path) -> None:
        """Logging is on, since an FMU may otherwise fail without a word."""
        handle = self._instantiate(self.log.name.encode(errors="replace"), folder)
        if not handle:
            raise PowershiftError(self.log.cause() or "it could not be instantiated")
        self.handle = c_void_p.from_param(handle)
        if not self.description.is_model_exchange:
            self._do_step = self.bound("DoStep", self.time, self.length, *self._step_arguments())

    def log_trouble_only(self) -> None:
        """Spare the run an FMU's trace of every call, where its categories allow that."""
        declared = [name for name in _TROUBLE if name in self.description.log_categories]
        tells_trouble_apart = "logStatusWarning" in declared and "logStatusError" in declared
        if not tells_trouble_apart or self.description.is_pythonfmu:
            return
        if not self.description.is_fmi2:  # FMI 3 leaves the categories that are not named on
            self.call("SetDebugLogging", False, c_size_t(0), None)
        names = (c_char_p * len(declared))(*map(str.encode, declared))
        self.call("SetDebugLogging", True, c_size_t(len(names)), names)

    def _experiment(self, start: float, stop: float | None) -> tuple[Any, ...]:
        return *_optional(self.description.tolerance), c_double(start), *_optional(stop)

    def function(self, name: str, result: Any = c_int) -> Any:
        try:
            function = self.library[self.prefix + name]
        except AttributeError:
            raise PowershiftError(f"{self.log.name} has no function {self.prefix}{name}") from None
        function.restype = result
        return function

    def bound(self, name: str, *arguments: Any) -> Call:
        return partial(self.function(name), self.handle, *arguments)

    def call(self, name: str, *arguments: Any) -> None:
        self.judge(name, self.bound(name, *arguments)())
        self.log.retire()

    def transfer(self, name: str, references: Sequence[int], values: Any, count: int) -> Call:
        """Bind a getter or a setter to the memory of its `count` values."""
        array = (c_uint * len(references))(*references)
        size = c_size_t.from_param(len(references))
        counted = () if self.description.is_fmi2 else (c_size_t.from_param(count),)
        return self.bound(name, byref(array), size, byref(values), *counted)

    def judge(self, name: str, status: int) -> None:
        if not status:
            return
        outcome = _STATUSES[status] if 0 < status < len(_STATUSES) else f"Status {status}"
        plain = f"{self.prefix}{name} returned {self.prefix}{outcome}"
        if status == WARNING:
            if not self.log.has_news():
                self.log.add(WARNING, plain)
            return
        self.fatal = status not in (DISCARD, ERROR)
        raise self.failure(self.log.cause() or plain)

    def failure(self, cause: str) -> PowershiftError:
        when = f" (in the step from {self.time.value:g} s)" if self.length else ""
        return PowershiftError(f"{self.log.name}: {cause}{when}")

    def exit_initialization(self) -> None:
        self.call("ExitInitializationMode")
        self.stepping = True

    def ramp_writer(self, references: Sequence[int]) -> WriteRamps:
        """Return what sets these inputs and their rates. FMI 3 co-simulation has no such call."""
        count = len(references)
        inputs, derivatives = (c_double * count)(), (c_double * count)()
        set_inputs = self.transfer("SetReal", references, inputs, count)
        orders = (c_int * count)(*[1] * count)
        set_derivatives = self.transfer("SetRealInputDerivatives", references, orders, count)

        def write(values: Sequence[float], rates: Sequence[float]) -> None:
            inputs[:], derivatives[:] = list(values), list(rates)
            self.judge("SetReal", set_inputs())
            self.judge("SetRealInputDerivatives", set_derivatives(derivatives))

        return write

    def step(self, time: float, length: float) -> float | None:
        self.time.value = time
        self.length.value = length
        status = self._do_step()
        if status or self.ending or self.ctrl_c:
            return self._after_unusual_step(status)
        return None

    def _after_unusual_step(self, status: int) -> float | None:
        ended = self._has_ended(status)
        if not ended:
            self.judge("DoStep", status)
        if self.ctrl_c:  # it struck in the logger, where ctypes swallows exceptions
            raise KeyboardInterrupt
        return self.reached.value if ended else None

    def serialized_state(self) -> bytes:
        saved, size = c_void_p(), c_size_t()
        self.call(f"Get{self.state}", byref(saved))
        self.call(f"Serialized{self.state}Size", saved, byref(size))
        data = create_string_buffer(size.value)
        self.call(f"Serialize{self.state}", saved, data, size)
        self.call(f"Free{self.state}", byref(saved))
        return data.raw

    def load_state(self, data: bytes) -> None:
        saved = c_void_p()
        self.call(f"{self.deserialize}{self.state}", data, c_size_t(len(data)), byref(saved))
        self.call(f"Set{self.state}", saved)
        self.call(f"Free{self.state}", byref(saved))

    def close(self) -> None:
        # The standard forbids any call after Fatal. Our Python FMUs refuse so, and stay sound.
        if self.fatal and not self.description.is_ours:
            _abandoned.append(self)
            return
        if self.handle is not None:
            self.function("FreeInstance", None)(self.handle)
        for library in self._loaded:
            unload(library)


class Fmi2(Instance):
    prefix, state, deserialize = "fmi2", "FMUstate", "DeSerialize"

    def _instantiate(self, name: bytes, folder: Path) -> int | None:
        receive, description = self.log.receive, self.description
        self._logger = fmi2.fmi2CallbackLoggerTYPE(
            lambda _environment, _name, status, _category, text: receive(status, text)
        )
        self._callbacks = fmi2.fmi2CallbackFunctions(
            self._logger, fmi2.defaultCallbacks.allocateMemory, fmi2.defaultCallbacks.freeMemory
        )
        resources = (folder / "resources").as_uri()
        if description.is_pythonfmu:  # it decodes no URI, and its "%s" has no argument to it
            resources = unquote(resources)
        elif not description.is_ours:
            self._loaded += fill_in_printf(self._callbacks, folder)
        kind = fmi2.fmi2ModelExchange if description.is_model_exchange else fmi2.fmi2CoSimulation
        handle: int | None = self.function("Instantiate", c_void_p)(
            name, kind, description.guid.encode(), os.fsencode(resources),
            byref(self._callbacks), False, True,
        )  # fmt: skip
        return handle

    def enter_initialization(self, start: float, stop: float | None) -> None:
        self.time.value = start
        self.call("SetupExperiment", *self._experiment(start, stop))
        self.call("EnterInitializationMode")

    def _step_arguments(self) -> tuple[Any, ...]:
        return (True,)  # no rollback

    def _has_ended(self, status: int) -> bool:
        if status != DISCARD:
            return False
        terminated, self.reached.value = c_int(), self.time.value
        answer = self.bound("GetBooleanStatus", fmi2.fmi2Terminated, byref(terminated))()
        if answer <= WARNING and terminated:
            answer = self.bound("GetRealStatus", fmi2.fmi2LastSuccessfulTime, byref(self.reached))()
        if answer == FATAL:
            self.judge("GetStatus", answer)
        return bool(terminated)


class Fmi3(Instance):
    prefix, state, deserialize = "fmi3", "FMUState", "Deserialize"

    def _instantiate(self, name: bytes, folder: Path) -> int | None:
        receive = self.log.receive
        self._logger = fmi3.fmi3LogMessageCallback(
            lambda _environment, status, _category, text: receive(status, text)
        )
        resources = os.fsencode(f"{folder / 'resources'}{os.sep}")
        visible, logging, event_mode, early_return = map(c_bool, (False, True, False, False))
        common = name, self.description.guid.encode(), resources, visible, logging
        rest: tuple[Any, ...]
        if self.description.is_model_exchange:
            function, rest = "InstantiateModelExchange", (None, self._logger)
        else:
            function = "InstantiateCoSimulation"
            rest = event_mode, early_return, None, c_size_t(0), None, self._logger, None
        handle: int | None = self.function(function, c_void_p)(*common, *rest)
        return handle

    def enter_initialization(self, start: float, stop: float | None) -> None:
        self.time.value = start
        self.call("EnterInitializationMode", *self._experiment(start, stop))

    def _step_arguments(self) -> tuple[Any, ...]:
        event, early = byref(c_bool()), byref(c_bool())
        return True, event, byref(self.ending), early, byref(self.reached)

    def _has_ended(self, status: int) -> bool:
        if status == DISCARD:  # the FMU is where it was before the step
            self.reached.value = self.time.value
        return status <= DISCARD and self.ending.value


def _optional(value: float | None) -> tuple[bool, c_double]:
    return value is not None, c_double(value or 0.0)
