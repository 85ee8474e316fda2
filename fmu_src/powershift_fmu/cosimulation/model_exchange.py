"""Steps a Model Exchange FMU, which has equations and events but no solver.

Inputs jump at each communication point, so each is an event. Between two steps the FMU rests in
event mode, where any input may be set.
"""

from collections.abc import Callable, Sequence
from ctypes import byref, c_bool, c_double, c_int, c_size_t
from math import inf, ulp
from typing import TYPE_CHECKING, Any, NamedTuple

from fmpy import fmi2

from ..model.kit.errors import PowershiftError
from .instance import Instance, WriteRamps
from .log import DISCARD

if TYPE_CHECKING:
    from .cvode import Solver

DEFAULT_TOLERANCE = 1e-6
SAME_INSTANT = 1e-7  # as a share of a step
MOST_ITERATIONS = 1000  # of one event
MOST_EVENTS = 10_000  # in one communication step
MOST_SOLVER_STEPS = 100_000  # from one event to the next


class _Update(NamedTuple):
    """What one pass over the discrete states says."""

    needs_another: bool
    ends_the_simulation: bool
    next_event: float  # a time, or infinity


class ModelExchange:
    """Does what a co-simulation FMU does for itself."""

    def __init__(self, instance: Instance) -> None:
        try:
            from . import cvode
        except OSError as error:
            raise PowershiftError(
                f"it is for Model Exchange, and FMPy's solver does not load here ({error}): "
                "export it for co-simulation"
            ) from None
        self._cvode, self._instance = cvode, instance
        is_fmi2 = instance.description.is_fmi2
        self._update = _fmi2_updater(instance) if is_fmi2 else _fmi3_updater(instance)
        self._asked_to_end = c_int() if is_fmi2 else c_bool()
        self._asked_for_event = c_int() if is_fmi2 else c_bool()
        self._follow_ramps: Callable[[float], None] = lambda _elapsed: None
        self._has_ended = False

    def enter_initialization(self, start: float, stop: float | None) -> None:
        self._now, self._stop = start, inf if stop is None else stop
        self._instance.enter_initialization(start, stop)

    def exit_initialization(self) -> None:
        instance = self._instance
        instance.exit_initialization()
        self._enter_event_mode = self._checked("EnterEventMode")
        self._enter_continuous_time = self._checked("EnterContinuousTimeMode")
        self._completed_step = self._checked("CompletedIntegratorStep")
        self._set_time = self._checked("SetTime")
        self._settle_event()
        self._solver = self._new_solver()

    def ramp_writer(self, references: Sequence[int]) -> WriteRamps:
        """Return what sets these inputs, which then change at given rates through the next step."""
        instance, inputs = self._instance, (c_double * len(references))()
        setter = "SetReal" if instance.description.is_fmi2 else "SetFloat64"
        set_inputs = instance.transfer(setter, references, inputs, len(inputs))

        def write(starts: Sequence[float], rates: Sequence[float]) -> None:
            def follow(elapsed: float) -> None:
                inputs[:] = [x + rate * elapsed for x, rate in zip(starts, rates, strict=True)]
                instance.judge(setter, set_inputs())

            follow(0.0)
            self._follow_ramps = follow

        return write

    def step(self, time: float, length: float) -> float | None:
        self._instance.time.value, self._instance.length.value = time, length
        end = time + length
        self._round_off = max(SAME_INSTANT * length, 8 * ulp(end))
        if not self._has_ended:
            self._settle_event()
        for _ in range(MOST_EVENTS):
            if self._has_ended:
                return self._now
            if self._now >= end - self._round_off:
                return None
            # A time event that round-off puts just after the step's end belongs to this step.
            is_due = self._next_event <= min(end + self._round_off, self._stop)
            self._enter_continuous_time()
            self._integrate(self._next_event if is_due else end)
            if not self._has_ended:
                self._enter_event_mode()
                self._settle_event()
        raise self._failure(f"it chatters, with {MOST_EVENTS} events by {self._now:.10g} s")

    def _settle_event(self) -> None:
        for _ in range(MOST_ITERATIONS):
            needs_another, self._has_ended, self._next_event = self._update()
            if self._has_ended or not needs_another:
                return
        raise self._failure(f"its event at {self._now:.10g} s does not settle")

    def _integrate(self, limit: float) -> None:
        """Go on to `limit`, or to an earlier event."""
        if limit - self._now <= self._round_off:  # too near for the solver
            self._now = max(self._now, limit)
            self._move_to(self._now)
            return
        self._solver.restart(self._now, limit)
        for _ in range(MOST_SOLVER_STEPS):
            try:
                self._now, has_state_event = self._solver.advance()
            except (self._cvode.GaveUp, self._cvode.Discarded) as error:
                raise self._failure(f"CVode failed: {error}") from None
            no_rollback = True
            self._completed_step(
                no_rollback, byref(self._asked_for_event), byref(self._asked_to_end)
            )
            if self._instance.ctrl_c:  # it struck in a callback, where ctypes swallows exceptions
                raise KeyboardInterrupt
            self._has_ended = bool(self._asked_to_end)
            if self._has_ended or self._asked_for_event or has_state_event or self._now >= limit:
                return
        raise self._failure(f"CVode took {MOST_SOLVER_STEPS} steps, and is at {self._now:.10g} s")

    def _move_to(self, time: float) -> None:
        self._set_time(c_double(time))
        self._follow_ramps(time - self._instance.time.value)

    def _new_solver(self) -> "Solver":
        instance = self._instance
        if instance.description.is_fmi2:
            states, indicators = instance.description.fmi2_sizes
            derivatives = "GetDerivatives"
        else:
            states = _fmi3_size(instance, "GetNumberOfContinuousStates")
            indicators = _fmi3_size(instance, "GetNumberOfEventIndicators")
            derivatives = "GetContinuousStateDerivatives"
        return self._cvode.Solver(
            self._now,
            instance.description.tolerance or DEFAULT_TOLERANCE,
            nx=states,
            nz=indicators,
            set_time=self._move_to,
            set_x=self._of_an_array("SetContinuousStates"),
            get_x=self._of_an_array("GetContinuousStates", may_be_discarded=False),
            get_nominals=self._of_an_array("GetNominalsOfContinuousStates", may_be_discarded=False),
            get_dx=self._of_an_array(derivatives),
            get_z=self._of_an_array("GetEventIndicators"),
        )

    def _checked(self, name: str) -> Callable[..., None]:
        function, judge = self._instance.bound(name), self._instance.judge
        return lambda *arguments: judge(name, function(*arguments))

    def _of_an_array(self, name: str, may_be_discarded: bool = True) -> Callable[[Any, int], None]:
        instance = self._instance
        function = instance.bound(name)

        def call(array: Any, size: int) -> None:
            status = function(array, c_size_t(size))
            if status == DISCARD and may_be_discarded:
                raise self._cvode.Discarded(f"{instance.prefix}{name} discarded its point")
            instance.judge(name, status)

        return call

    def _failure(self, problem: str) -> PowershiftError:
        said = self._instance.log.cause()
        return self._instance.failure(f"{said}; {problem}" if said else problem)


def _fmi2_updater(instance: Instance) -> Callable[[], _Update]:
    info = fmi2.fmi2EventInfo()
    call = instance.bound("NewDiscreteStates", byref(info))

    def update() -> _Update:
        instance.judge("NewDiscreteStates", call())
        next_event = info.nextEventTime if info.nextEventTimeDefined else inf
        return _Update(
            bool(info.newDiscreteStatesNeeded), bool(info.terminateSimulation), next_event
        )

    return update


def _fmi3_updater(instance: Instance) -> Callable[[], _Update]:
    another, ending, new_nominals, new_states, is_timed = (c_bool() for _ in range(5))
    next_event = c_double()
    answers: tuple[Any, ...] = another, ending, new_nominals, new_states, is_timed, next_event
    call = instance.bound("UpdateDiscreteStates", *map(byref, answers))

    def update() -> _Update:
        instance.judge("UpdateDiscreteStates", call())
        return _Update(another.value, ending.value, next_event.value if is_timed else inf)

    return update


def _fmi3_size(instance: Instance, getter: str) -> int:
    """It may depend on structural parameters, so the FMU is asked."""
    size = c_size_t()
    instance.call(getter, byref(size))
    return size.value
