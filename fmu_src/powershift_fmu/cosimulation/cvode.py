"""FMPy's CVode, taken one step at a time and made to pass on an FMU's failures.

Importing this loads SUNDIALS, which FMPy has for some platforms only.
"""

from ctypes import byref, c_double, c_void_p
from math import ulp
from typing import Any

from fmpy import sundials
from fmpy.sundials.libraries import sundials_core, sundials_cvode

ONE_STEP = 2  # CV_ONE_STEP
ACCEPTED, TRY_A_SHORTER_STEP, FAILED = 0, 1, -1  # what CVode expects of a function that it calls
JUST_BELOW_ZERO = -1e-100

Doubles = Any  # a pointer to them


class Discarded(Exception):
    """The equations have no solution at this point, but may have one nearer to the last."""


class GaveUp(Exception):
    """CVode cannot go on, for the reason that it gives."""


class Solver(sundials.CVodeSolver):  # type: ignore[misc]  # FMPy has no types
    def __init__(self, start: float, tolerance: float, **equations: Any) -> None:
        """`equations` go by FMPy's names: x are the states, and z the event indicators."""
        super().__init__(**equations, input=None, startTime=start, relativeTolerance=tolerance)
        # Its first handler would print each error as well.
        sundials_core.SUNContext_ClearErrHandlers(self.sunctx)
        sundials.SUNContext_PushErrHandler(self.sunctx, self.ehfun_, None)
        self._failure: BaseException | None = None  # ctypes would swallow it in a callback
        self._reached = c_double()

    def restart(self, time: float, limit: float) -> None:
        """Begin anew from the model's states. It is never asked about a time past `limit`."""
        self.reset(time)
        sundials.CVodeSVtolerances(self.cvode_mem, self.reltol, self.abstol)  # of new nominals
        memory = c_void_p(self.cvode_mem)
        sundials_cvode.CVodeSetStopTime(memory, c_double(limit))
        shortest = 2 * ulp(max(abs(time), abs(limit)))  # a shorter step would not move the time
        sundials_cvode.CVodeSetMinStep(memory, c_double(shortest))
        self._limit = limit

    def advance(self) -> tuple[float, bool]:
        """Take one step. Return the time reached, and whether an event indicator changed sign."""
        flag = sundials.CVode(self.cvode_mem, self._limit, self.x, byref(self._reached), ONE_STEP)
        if self._failure:
            raise self._failure
        if flag < 0:
            *_place, reason = self.error_info
            raise GaveUp(reason)
        self._move_to(self._reached.value, self.x)
        return self._reached.value, flag == sundials.CV_ROOT_RETURN

    def _move_to(self, time: float, states: Any) -> None:
        self.set_time(time)
        if not self.discrete:
            self.set_x(sundials.NV_DATA_S(states), self.nx)

    # CVode calls these two.

    def f(self, time: float, states: Any, derivatives: Any, _user_data: None) -> int:
        try:
            super().f(time, states, derivatives, None)
        except Discarded:
            return TRY_A_SHORTER_STEP
        except BaseException as error:
            self._failure = error
            return FAILED
        return ACCEPTED

    def g(self, time: float, states: Any, indicators: Doubles, _user_data: None) -> int:
        try:
            self._move_to(time, states)
            self.get_z(indicators, self.nz)
        except BaseException as error:
            self._failure = error
            return FAILED
        for k in range(self.nz):  # FMI counts zero as negative, and CVode as neither sign
            indicators[k] = indicators[k] or JUST_BELOW_ZERO
        return ACCEPTED
