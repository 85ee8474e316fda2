"""A user's class as a model in Python: what it declares, any state, and clear errors."""

import pickle
import re
from collections import deque
from dataclasses import dataclass, field
from enum import Enum
from typing import Annotated

import numpy as np
import pytest

from powershift_fmu import Input, Output, Parameter, PowershiftError, interpolate
from powershift_fmu.design.user_class.loading import is_controller_class, model_of
from powershift_fmu.model.kit.stepper import Stepper

HEAD = "from typing import Annotated\nfrom powershift_fmu import Input, Output, Parameter\n"


class Sum:
    """Adds up.

    And no more.
    """

    gain: Annotated[float, Parameter("1", "Of each input", min=0)] = 2
    u: Annotated[float, Input("N.m", name="C.torque")] = 0.0
    total: Annotated[float, Output("N.m", name="Kca")] = 0.0

    def __init__(self):
        self.memory = self.first_memory()

    def first_memory(self):
        return [self.gain]

    def step(self, Ts):
        self.memory[0] += self.gain * self.u * Ts
        self.total = self.memory[0]


class InArray(Sum):
    def first_memory(self):
        return np.array([self.gain])


class InDict(Sum):
    def first_memory(self):
        return {0: self.gain}


class InDeque(Sum):
    def first_memory(self):
        return deque([self.gain])


class Growing(Sum):
    def step(self, Ts):
        self.memory.append(self.gain * self.u * Ts)
        self.total = sum(self.memory)


class FromAnInt(Sum):
    added = 0

    def step(self, Ts):
        self.added += self.gain * self.u * Ts
        self.total = self.gain + self.added


class Twins(Sum):
    other = [0.0]  # noqa: RUF012

    def step(self, Ts):
        self.other = self.memory if self.other != self.memory and not self.total else self.other
        self.other[0] += self.gain * self.u * Ts
        self.total = self.memory[0]


@dataclass
class AsDataclass:
    gain: Annotated[float, Parameter()] = 2.0
    u: Annotated[float, Input()] = 0.0
    total: Annotated[float, Output()] = 0.0
    memory: list[float] = field(default_factory=lambda: [0])
    step = Sum.step

    def __post_init__(self):
        self.memory[0] = self.gain


def test_the_variables_are_the_declared_ones():
    model = model_of(Sum)
    names = [[v.name for v in each] for each in (model.parameters, model.inputs, model.outputs)]
    assert names == [["gain"], ["C.torque"], ["Kca"]]
    assert (model.name, model.description) == ("Sum", "Adds up.")
    assert model is model_of(Sum) is pickle.loads(pickle.dumps(model_of(Sum)))
    with pytest.raises(PowershiftError, match=r"gain = -1.0 must be a finite number >= 0"):
        model.configured({"gain": -1})


@pytest.mark.parametrize(
    "cls", [Sum, InArray, InDict, InDeque, Growing, FromAnInt, Twins, AsDataclass]
)
def test_any_state_steps_and_can_be_gone_back_to(cls):
    model = model_of(cls)
    stepper = Stepper(model, model.configured({"gain": 3}))
    for _ in range(2):  # the second run must not see the first
        state = stepper.advance(model.start(stepper.parameters, [0.0]), [1.0], 0.5)
        kept = model.kept(state)
        assert stepper.advance(state, [2.0], 0.25)[0] == 3 + 1.5 + 1.5
        for u in (4.0, 8.0):
            assert stepper.advance(kept, [u], 0.5)[0] == 3 + 1.5 + 1.5 * u


def test_a_state_that_was_not_kept_is_refused_and_not_guessed():
    model = model_of(InDeque)
    stepper = Stepper(model, model.configured({}))
    state = model.start(stepper.parameters, [0.0])
    stepper.advance(state, [1.0], 0.5)
    for stale in (state, tuple(state)):
        with pytest.raises(PowershiftError, match="more than numbers"):
            stepper.advance(stale, [1.0], 0.5)


def test_enums_ints_and_bools_keep_their_types():
    class Side(Enum):
        LEFT, RIGHT = "l", "r"

    class Typed:
        n: Annotated[int, Input()] = 0
        on: Annotated[bool, Input()] = False
        picked: Annotated[int, Output()] = 0
        shown: Annotated[Side, Output()] = Side.RIGHT

        def step(self, Ts):
            self.picked = (10, 20, 2**31)[self.n] if self.on is True else -1
            self.shown = Side.LEFT if self.shown is Side.RIGHT else Side.RIGHT

    model = model_of(Typed)
    stepper = Stepper(model, model.configured({}))
    state = tuple(map(float, model.start(stepper.parameters, [0, 0])))
    assert stepper.advance(state, [1.0, 1.0], 0.1)[:2] == (20, 0)
    with pytest.raises(
        PowershiftError, match=r"output Typed.picked = 2147483648.0 must be a whole"
    ):
        stepper.advance(state, [2.0, 1.0], 0.1)


def written(folder, body, head=HEAD):
    folder.mkdir(exist_ok=True)
    (folder / "my control.py").write_text(
        f"{head}class Own:\n    out: Annotated[float, Output()] = 0.0\n"
        f"    def step(self, Ts): pass\n    {body}\n"
    )
    return f"{folder}/my control.py:Own"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def step(self, Ts): 1 / 0", r"control.py, line 6: ZeroDivisionError: division by zero$"),
        ("def step(self, Ts): import json; json.loads('')", r"control.py, line 6: JSONDecodeError"),
        ("def step(self, Ts): self.out = float('nan')", "output Own.out = nan must be a finite"),
        ("def step(self, Ts): self.out = None", "output Own.out = None must be"),
        ("def step(self): pass", r"needs a method step\(self, Ts\)"),
        ("def step(self, Ts) pass", "control.py, line 6: SyntaxError"),
        ("x = missing", "control.py, line 6: NameError"),
        ("def __init__(self): [][0]", "control.py, line 6: IndexError"),
        ("def __init__(self, gain): pass", "Own.__init__: TypeError: .*'gain'"),
        (
            "k: Annotated[int, Parameter()] = 1\n    def __init__(self): self.k = 2",
            "sets the parameter k",
        ),
        ("w: Annotated[float, Input('rpm')] = 0.0", "w has the unit 'rpm'.*write \"rad/s\""),
        ("w: Annotated[float, Input('furlong')] = 0.0", "write one of .*N.m"),
        ("n: Annotated[int, Input('s')] = 0", "has a unit, so it must be a float"),
        ("w: Annotated[str, Input()] = ''", "must be a float, an int or a bool"),
        ("w: Annotated[float, Input(name='out')] = 0.0", "two variables named out"),
        ("time: Annotated[float, Input('s')] = 0.0", "cannot have the name 'time'"),
        ("k: Annotated[float, Parameter()]", "Own.k needs a value to start from"),
        ("k: Annotated[float, Parameter(above=0)] = 0.0", "Own.k = 0.0 must be .* > 0"),
        ("k: float = Parameter()", r"must be declared as `k: Annotated\[float, Parameter"),
        ("out: float = 0.0", "has no output"),
    ],
)
def test_a_mistake_gets_one_clear_message(body, message, tmp_path):
    def run():
        model = model_of(written(tmp_path, body))
        parameters = model.configured({})
        Stepper(model, parameters).advance(model.start(parameters, ()), (), 0.1)

    with pytest.raises(PowershiftError, match=message):
        run()


def test_a_file_or_a_class_that_is_missing(tmp_path):
    file = written(tmp_path, "").removesuffix(":Own")
    for source, message in [
        (f"{file}:Onw", "has no class Onw; did you mean 'Own'"),
        (file, f"needs the name of its class: write {file}:Own"),
        ("absent.py:Own", "absent.py does not exist"),
    ]:
        assert is_controller_class(source)
        with pytest.raises(PowershiftError, match=re.escape(message)):
            model_of(source)
    assert is_controller_class(r"C:\work\own.py:Own")
    assert not any(map(is_controller_class, ["own.fmu", tmp_path / "a.py" / "b.fmu", None, Sum()]))


def test_each_folder_has_its_own_helpers_and_an_edit_is_seen(tmp_path):
    def started(folder, value):
        source = written(
            folder, "def __init__(self): self.out = helpers.X", f"{HEAD}import helpers\n"
        )
        (folder / "helpers.py").write_text(f"X = {value}\n")
        model = model_of(source)
        assert model is model_of(source)
        return model.start(model.configured({}), ())[0]

    cases = [("one", 1.0), ("two", 2.0), ("one", 3.0)]
    assert [started(tmp_path / name, value) for name, value in cases] == [1.0, 2.0, 3.0]


def test_interpolate_agrees_with_numpy():
    random = np.random.default_rng(0)
    for points in (1, 2, 7):
        xs, ys = np.sort(random.normal(size=points)), random.normal(size=points)
        for x in [*xs, *random.normal(scale=2, size=20)]:
            assert interpolate(x, xs, ys) == pytest.approx(np.interp(x, xs, ys), abs=1e-14)
    for xs in [(0, 0), (1, 0), (0, 1, 2)]:
        with pytest.raises(ValueError, match="interpolate needs"):
            interpolate(0.5, xs, (1, 2))
