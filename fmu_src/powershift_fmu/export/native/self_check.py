"""A short run of a user's controller in C and in Python, which must agree."""

import ctypes
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import isclose
from random import Random
from typing import Any

from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from .library import library
from .model_code import is_exact

STEPS = 1000
TOLERANCE = 1e-9  # of one step that uses functions whose last bit depends on the platform
USUAL_SIZES = {"rad/s": 400.0, "N.m": 300.0, "Pa": 2e6, "m/s": 40.0, "K": 400.0, "W": 1e5, "J": 1e5}
NATIVE_ONLY = 1.0  # python.c's code, in a refusal's last number


class NativeLimit(PowershiftError):
    """The C has failed at a limit that Python does not have."""


class _Refusal(ctypes.Structure):
    _fields_ = (
        ("format", ctypes.c_char_p),
        ("numbers", ctypes.c_double * 4),
        ("texts", ctypes.c_char_p * 4),
    )

    def __str__(self) -> str:
        numbers, texts = iter(self.numbers), iter(self.texts)
        return re.sub(
            r"%s|%r|%\.0f",
            lambda mark: next(texts).decode() if mark[0] == "%s" else mark[0] % next(numbers),
            self.format.decode(),
        )


class Compiled:
    """A controller's C, one call at a time. A call that fails raises its message."""

    def __init__(self, binary: Any, model: Model, values: Mapping[str, float]) -> None:
        self.binary, self.width = binary, len(model.states)
        self.parameters = _doubles([v.start_in(values) for v in model.parameters])

    def start(self) -> list[float]:
        return self._call(self.binary.start, [0.0] * self.width, [])

    def step(self, state: Sequence[float], inputs: Sequence[float], Ts: float) -> list[float]:
        return self._call(self.binary.step, state, inputs, ctypes.c_double(Ts))

    def _call(
        self, function: Any, state: Sequence[float], inputs: Sequence[float], *others: Any
    ) -> list[float]:
        function.restype, row, refusal = ctypes.c_bool, _doubles(state), _Refusal()
        if not function(self.parameters, _doubles(inputs), row, ctypes.byref(refusal), *others):
            error = NativeLimit if refusal.numbers[-1] == NATIVE_ONLY else PowershiftError
            raise error(str(refusal))
        return list(row)


def check_against_python(model: Model, values: Mapping[str, float]) -> None:
    """Raise unless each step of the C gives what the Python gives from the same state.

    The inputs are made up, so a step may fail, as long as it fails in both.
    """
    parameters, values = model.configured(values), model.checked(values)
    if (binary := library(model, "check.c")) is None:
        raise PowershiftError(f"{model.name} cannot be checked: its C did not compile here")
    compiled, Ts = Compiled(binary, model, values), model.default_step
    state, prepared = model.start(parameters, ()), model.prepare(parameters, Ts)
    _require_same(model, "at the start", _outcome(compiled.start), state)
    for k, inputs in enumerate(_made_up(model.inputs, values), 1):
        native = _outcome(compiled.step, state, inputs, Ts)
        if isinstance(native, NativeLimit):
            continue  # Python's loop might never end
        python = _outcome(model.step, parameters, prepared, state, inputs)
        given = ", ".join(f"{v.name} = {x!r}" for v, x in zip(model.inputs, inputs, strict=True))
        _require_same(model, f"in step {k}" + f", with {given}" * bool(given), native, python)
        state = state if isinstance(python, PowershiftError) else python


def _outcome(call: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return call(*arguments)
    except PowershiftError as error:
        return error


def _require_same(model: Model, when: str, native: Any, python: Any) -> None:
    tolerance = 0.0 if is_exact(model) else TOLERANCE
    c_fails, python_fails = (isinstance(x, PowershiftError) for x in (native, python))
    if c_fails != python_fails:
        language, message = ("C", native) if c_fails else ("Python", python)
        differences = [f"only the {language} fails ({message})"]
    elif c_fails:
        differences = []
    else:
        differences = [
            f"{v.name} is {in_c!r} in C and {in_python!r} in Python"
            for v, in_c, in_python in zip(model.states, native, python, strict=True)
            if not isclose(in_c, in_python, rel_tol=tolerance, abs_tol=tolerance)
        ]
    if differences:
        problem = f"the native {model.name} differs from its Python {when}: {differences[0]}"
        raise PowershiftError(f"{problem}. {_advice(model, native, python)}")


def _advice(model: Model, native: Any, python: Any) -> str:
    if isinstance(native, PowershiftError):
        return "Where NumPy's numbers go on with inf or nan, C stops: test for that case with `if`"
    if isinstance(python, PowershiftError):
        return "Correct what fails in Python"
    if is_exact(model):
        return "Keep all that changes in attributes, and let __init__ give the same each time"
    return (
        "The last bit of **, of most functions of math, and of a sum of floats with ints or with "
        "NumPy's numbers may differ, and a comparison can magnify that: give the comparison a "
        "margin, or write sum(float(x) for x in values)"
    )


def _made_up(inputs: Sequence[Variable], values: Mapping[str, float]) -> Iterator[list[float]]:
    """Begin with the start values, and hold each for a while, so that timers can run out."""
    random, now = Random(0), [v.start_in(values) for v in inputs]
    for _ in range(STEPS):
        yield now
        now = [
            _any(v, random) if random.random() < 0.05 else x
            for v, x in zip(inputs, now, strict=True)
        ]


def _any(variable: Variable, random: Random) -> float:
    if variable.type is not float:
        return random.randint(0, 1) if variable.type is bool else random.randint(-1, 8)
    share = random.choice([0.0, random.random(), random.random(), -0.2 * random.random()])
    return share * USUAL_SIZES.get(variable.quantity.unit, random.choice([1.0, 100.0]))


def _doubles(values: Sequence[float]) -> Any:
    return (ctypes.c_double * max(len(values), 1))(*values)
