"""Python, the C and the FMUs are one class: the one that Python would run at that moment.

Each class here gives its number only after 20 s, which the build's own check does not reach.
"""

import ast
import importlib
import linecache
import os
import shutil
import sys
from typing import Annotated

import fmpy
import pytest

from powershift_fmu import Output, PowershiftError, build, drive, sweep_drives
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.native import cache, model_code
from powershift_fmu.export.native.library import library
from powershift_fmu.export.native.self_check import Compiled
from support import run_python

pytestmark = pytest.mark.usefixtures("compiler")

CYCLE = {"time": [0, 21], "speed": [0, 0]}
LONG_STEP = 30.0

LAWS = """\
SHARE = 1.0
UNUSED = 1.0

def law(x, by=1.0, *, times=1.0):
    return x * by * times * SHARE

def scaling(k):
    def scaled(x):
        return k * x
    return scaled

class Base:
    BIAS = 1.0
    def biased(self, x):
        return x * self.BIAS
"""
LAUNCH = """\
import math
from enum import IntEnum
from pathlib import Path
from typing import Annotated
import numpy as np
from powershift_fmu import Output, Parameter
import twin_laws as laws

K = 1.0
TABLE = [[0.0, 0.0], [0.0, 1.0]]
scaled = laws.scaling(1.0)
class Gear(IntEnum):
    FIRST = 1
# more

class Launch(laws.Base):
    GAIN = 2
    share: Annotated[float, Parameter()] = 1.0
    Kca: Annotated[float, Output("N.m")] = 0.0
    late: Annotated[float, Output()] = 0.0
    timer, start = 0.0, 1.0

    @property
    def one(self):
        return math.fabs(1.0)

    def step(self, Ts):
        self.timer += Ts
        if self.timer > 20.5:
            x = 100.0 * K * self.GAIN * TABLE[1][1] * Gear.FIRST * self.share * self.start
            self.late = self.biased(scaled(laws.law(x))) * self.one
"""
READS_A_FILE = 'K = float((Path(__file__).parent / "data" / "k.txt").read_text())'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "work").mkdir()
    (folder / "twin_laws.py").write_text(LAWS)
    (folder / "twin_launch.py").write_text(LAUNCH)
    (folder / "data").mkdir()
    (folder / "data" / "k.txt").write_text("1")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    yield folder
    for name in ("twin_laws", "twin_launch"):
        sys.modules.pop(name, None)


def edit(file, old, new):
    """Keep the file's time, as an edit in the same tick of the clock does."""
    text, before = file.read_text(), file.stat()
    assert old in text
    file.write_text(text.replace(old, new))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def imported(folder, more=""):
    edit(folder / "twin_launch.py", "# more", more)
    return importlib.import_module("twin_launch")


def named(folder, more=""):
    edit(folder / "twin_launch.py", "# more", more)
    return f"{folder}/twin_launch.py:Launch"


def in_python(source):
    model = model_of(source)
    parameters = model.configured({})
    prepared = model.prepare(parameters, LONG_STEP)
    return model.step(parameters, prepared, model.start(parameters, ()), ())[1]


def in_c(source):
    model = model_of(source)
    compiled = Compiled(library(model, "check.c"), model, {})
    return compiled.step(compiled.start(), (), LONG_STEP)[1]


def of_an_fmu(path):
    return fmpy.simulate_fmu(str(path), stop_time=22, output_interval=1)["late"][-1]


def in_an_fmu(source, folder):
    (path := folder.parent / "Launch.fmu").write_bytes(python_fmu(model_of(source), {}))
    return of_an_fmu(path)


def driven(source):
    runs = [drive(CYCLE, controller=source, native=native) for native in (False, True)]
    runs += sweep_drives(CYCLE, controller=source, signals=["late"])
    return [run["late"][-1] for run in runs]


@pytest.mark.soak
def test_drives_follow_a_constant_a_default_and_a_data_file(folder):
    source = named(folder, READS_A_FILE)
    module = importlib.import_module("twin_launch")
    assert driven(module.Launch) == driven(source) == [200] * 3
    module.K = 2.0
    assert driven(module.Launch) == [400] * 3
    module.Launch.share = 3.0
    assert driven(module.Launch) == [1200] * 3
    (folder / "data" / "k.txt").write_text("5")
    assert driven(source) == [1000] * 3


@pytest.mark.soak
def test_a_script_that_sets_a_constant_under_main_is_told_how_to_build(folder):
    script = folder / "twin_launch.py"
    script.write_text(
        f"{LAUNCH}\nif __name__ == '__main__':\n    from powershift_fmu import build\n"
        "    Launch.GAIN = 3\n    build('fmus', controller=Launch, native=True)\n"
    )
    run = f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')"
    with pytest.raises(AssertionError, match=r"Launch\.GAIN has changed .* where it is defined"):
        run_python(run, cwd=folder)
    assert not (folder / "fmus").exists()

    edit(script, "GAIN = 2", "GAIN = 3")
    run_python(run, cwd=folder)
    twins = [folder / "fmus" / f"Launch{kind}.fmu" for kind in ("", "Native", "NativeFmi3")]
    assert list(map(of_an_fmu, twins)) == [300] * 3


def tripled(self, x):
    return 3.0 * x


# Each makes the result three times as large.
CHANGES = [
    ("K = 3.0", "K"),
    ("Launch.GAIN = 6", "Launch.GAIN"),
    ("Launch.share = 3.0", "Launch.share"),
    ("Launch.start = 3.0", "Launch.start"),
    ("TABLE[1][1] = 3.0", "TABLE[1]"),
    ("laws.SHARE = 3.0", "SHARE"),
    ("laws.law = laws.scaling(3.0)", "laws.law"),
    ("laws.law.__defaults__ = (3.0,)", "a default of laws.law"),
    ("laws.law.__kwdefaults__['times'] = 3.0", "a default of laws.law['times']"),
    ("laws.Base.BIAS = 3.0", "Base.BIAS"),
    ("Launch.BIAS = 3.0", "Launch.BIAS"),
    ("scaled = laws.scaling(3.0)", "k in scaled"),
    ("scaled.__closure__[0].cell_contents = 3.0", "k in scaled"),
    ("Launch.biased = tripled", "Launch.biased"),
    ("laws.Base.biased.__code__ = tripled.__code__", "Base.biased"),
    ("Gear = IntEnum('Gear', {'FIRST': 3})", "Gear.FIRST"),
]


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize(("change", "place"), CHANGES)
def test_a_change_in_this_process_reaches_the_c_and_stops_a_python_fmu(change, place, folder):
    module = imported(folder)
    assert [in_python(module.Launch), in_c(module.Launch)] == [200, 200]
    module.tripled = tripled
    exec(change, vars(module))
    assert [in_python(module.Launch), in_c(module.Launch)] == [600, 600]
    with pytest.raises(PowershiftError) as refusal:
        python_fmu(model_of(module.Launch), {})
    assert str(refusal.value).startswith(f"{place} has changed since it was defined")


OBJECTS = """\
from dataclasses import dataclass

@dataclass
class Calibration:
    gain: float = 1.0

class Lag:
    SHARE = 1.0

    def __init__(self, gain=1.0):
        self.calibration, self.last = Calibration(gain), 0.0

    def __call__(self, x):
        self.last = x * self.SHARE * self.calibration.gain
        return self.last

def thrice(self, x):
    return 3.0 * x

CAL, GRID, BY_NAME = Calibration(), np.linspace(0, 1, 2), {"k": 1.0}
"""


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    "change",
    [
        "Lag.SHARE = 3.0",
        "Lag.__call__ = thrice",
        "Lag.__init__.__defaults__ = (3.0,)",
        "CAL.gain = 3.0",
        "GRID[1] = 3.0",
        "BY_NAME['k'] = 3.0",
    ],
)
def test_the_c_follows_objects_arrays_and_dicts(change, folder):
    file = folder / "twin_launch.py"
    edit(file, "GAIN = 2", "GAIN = 2\n    def __init__(self): self.lags = [Lag(1.0), Lag()]")
    edit(file, "100.0 * K", "self.lags[1](100.0) * CAL.gain * GRID[1] * BY_NAME['k']")
    module = imported(folder, OBJECTS)
    assert [in_c(module.Launch), in_an_fmu(module.Launch, folder)] == [200, 200]
    exec(change, vars(module))
    assert [in_python(module.Launch), in_c(module.Launch)] == [600, 600]
    with pytest.raises(PowershiftError, match="has changed since it was defined"):
        python_fmu(model_of(module.Launch), {})


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize(
    ("definition", "reading", "change"),
    [
        ("X = np.ones(3000)", "X[1500]", "X[1500] = 3"),
        ("X = np.float32(1)", "X", "X = np.float32(3)"),
        ("X = {'a': {Gear.FIRST: 1}}", "X['a'][1]", "X['a'][1] = 3"),
        ("X = 'soft'", "(1 if X == 'soft' else 3)", "X = 'hard'"),
        ("X = 0.0", "(2 - math.copysign(1, X))", "X = -0.0"),
        ("X = {'a'}", "len(X)", "X |= {'b', 'c'}"),
        ("import types; X = types.SimpleNamespace(k=1)", "X.k", "X.k = 3"),
        ("from functools import partial; X = partial(max, 1)", "X(0)", "X = partial(max, 3)"),
        ("from functools import cache; Y = [1]; X = cache(lambda: Y[0])", "X()", "Y[0] = 3"),
        ("from scipy.interpolate import PPoly; X = PPoly([[1]], [0, 1])", "X(0)", "X.c[0] = 3"),
        ("import pandas; X = pandas.DataFrame({'k': [1]})", "X.k[0]", "X.loc[0, 'k'] = 3"),
        ("X = np.poly1d([1.0])", "X(0)", "X[0] = 3"),
        ("class X:\n    __slots__ = 'k'\nX = X(); X.k = 1", "X.k", "X.k = 3"),
        ("X = laws.Base(); X.me = X", "X.me.biased(1)", "X.BIAS = 3"),
        ("X = [laws]", "X[0].UNUSED", "laws.UNUSED = 3"),
        ("X = 'UN'", "getattr(laws, X + 'USED')", "laws.UNUSED = 3"),
        ("def X():\n    from twin_laws import UNUSED\n    return UNUSED", "X()", "laws.UNUSED = 3"),
    ],
)
def test_a_python_fmu_holds_any_constant_as_it_is_or_is_refused(
    definition, reading, change, folder
):
    edit(folder / "twin_launch.py", "100.0 * K", f"100.0 * {reading}")
    module = imported(folder, definition)
    assert in_an_fmu(module.Launch, folder) == 200
    exec(change, vars(module))
    assert in_python(module.Launch) == 600
    with pytest.raises(PowershiftError, match="has changed since it was defined"):
        python_fmu(model_of(module.Launch), {})


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("twin_launch", "100.0 * K", "300.0 * K"),
        ("twin_laws", "x * self.BIAS", "x*3*self.BIAS"),
        ("twin_laws", "return k * x", "return 3*k*x"),
    ],
)
def test_an_edit_that_was_not_reloaded_is_refused_and_the_cure_works(file, old, new, folder):
    """The edit keeps the size and the time, so linecache and the .pyc both miss it."""
    module, path = imported(folder), folder / f"{file}.py"
    linecache.getlines(str(path))
    edit(path, old, new)

    def reloaded():
        importlib.reload(module.laws)
        return importlib.reload(module).Launch

    for cls in (module.Launch, reloaded()):
        assert in_python(cls) == 200
        for call in (drive, sweep_drives, build):
            keywords = {} if call is sweep_drives else {"native": call is drive}
            with pytest.raises(PowershiftError, match=r"importlib\.reload.*delete the __pycache__"):
                call(folder / "fmus" if call is build else CYCLE, controller=cls, **keywords)
    shutil.rmtree(folder / "__pycache__")
    cls = reloaded()
    assert [in_python(cls), in_c(cls), in_an_fmu(cls, folder)] == [600] * 3


def test_an_edit_that_changes_no_code_is_no_obstacle(folder):
    module = imported(folder)
    edit(folder / "twin_launch.py", "class Launch", "def step(x):\n    pass\n\nclass Launch")
    edit(folder / "twin_launch.py", "self.timer += Ts", "self.timer += (  # in s\n Ts)")
    module.laws.UNUSED = 3.0
    assert [in_c(module.Launch), in_an_fmu(module.Launch, folder)] == [200, 200]


def test_an_edited_constant_counts_once_its_module_is_reloaded(folder):
    cls = imported(folder).Launch
    edit(folder / "twin_laws.py", "SHARE = 1.0", "SHARE = 3.00")
    assert [in_python(cls), in_c(cls)] == [200, 200]
    with pytest.raises(PowershiftError, match="SHARE has changed"):
        in_an_fmu(cls, folder)
    importlib.reload(sys.modules["twin_laws"])
    assert [in_python(cls), in_c(cls), in_an_fmu(cls, folder)] == [600] * 3


def test_a_helper_from_another_folder_is_compared_too(folder, tmp_path, monkeypatch):
    (tmp_path / "common").mkdir()
    (folder / "twin_laws.py").rename(tmp_path / "common" / "twin_laws.py")
    monkeypatch.syspath_prepend(tmp_path / "common")
    source = named(folder)
    assert [in_c(source), in_an_fmu(source, folder)] == [200, 200]
    sys.modules["twin_laws"].SHARE = 3.0
    assert [in_python(source), in_c(source)] == [600, 600]
    with pytest.raises(PowershiftError, match="SHARE has changed"):
        in_an_fmu(source, folder)


def test_the_c_follows_a_change_inside_an_installed_package(folder, tmp_path, monkeypatch):
    (tmp_path / "site-packages").mkdir()
    (folder / "twin_laws.py").rename(tmp_path / "site-packages" / "twin_laws.py")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    module = imported(folder)
    assert in_c(module.Launch) == 200
    module.laws.SHARE = 3.0
    assert in_c(module.Launch) == 600


@pytest.mark.parametrize("when", ["at import", "in __init__"])
def test_a_data_file_is_read_again_and_goes_into_the_fmu(when, folder):
    if when == "at import":
        source = named(folder, READS_A_FILE)
    else:
        reading = READS_A_FILE.replace("K =", "def __init__(self): self.start =")
        edit(folder / "twin_launch.py", "GAIN = 2", f"GAIN = 2\n    {reading}")
        source = imported(folder).Launch
    assert [in_python(source), in_c(source), in_an_fmu(source, folder)] == [200] * 3
    edit(folder / "data" / "k.txt", "1", "3")
    assert [in_python(source), in_c(source)] == [600] * 2
    (path := folder.parent / "new.fmu").write_bytes(python_fmu(model_of(source), {}))
    shutil.rmtree(folder)
    assert of_an_fmu(path) == 600


def test_a_data_file_that_an_fmu_cannot_hold_is_named(folder):
    (outside := folder.parent / "k.txt").write_text("3")
    source = named(folder, f"K = float(np.loadtxt({str(outside)!r}))")
    with pytest.warns(UserWarning, match=r"Launch\.fmu will read .*k\.txt each time"):
        assert in_an_fmu(source, folder) == 600
    edit(folder / "twin_launch.py", repr(str(outside)), 'Path(__file__).parent / "../k.txt"')
    with pytest.raises(PowershiftError, match="holds only those data files in or below"):
        in_an_fmu(source, folder)


def test_a_file_is_run_afresh_whatever_it_reads_or_a_drive_has_changed(folder, monkeypatch):
    source = named(folder, "import os; K = float(os.environ.get('TWIN_K', 1))")
    assert in_c(source) == 200
    monkeypatch.setenv("TWIN_K", "3")
    assert in_c(source) == 600
    edit(folder / "twin_laws.py", "x * by", "x / 3.")
    assert in_c(source) == 200
    edit(folder / "twin_launch.py", "self.timer += Ts", "self.timer += Ts; TABLE[1][1] *= 2")
    assert [in_python(source), in_python(source)] == [400, 400]


def test_cells_of_a_notebook(folder, monkeypatch):
    """As IPython does, this keeps each cell in linecache and compiles it statement by statement."""
    notebook = type(sys)("twin_notebook")
    monkeypatch.setitem(sys.modules, notebook.__name__, notebook)

    def run_cell(text):
        name = f"<cell {hash(text)}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(True), name))
        for statement in ast.parse(text).body:
            exec(compile(ast.Module([statement], []), name, "exec"), vars(notebook))
        return [in_python(notebook.Launch), in_c(notebook.Launch)]

    assert run_cell(LAUNCH) == [200, 200]
    assert run_cell("K = 2.0") == [400, 400]
    assert run_cell("def scaled(x):\n    return 3 * x\n") == [1200, 1200]
    assert run_cell(LAUNCH.replace("100.0", "50.0")) == [100, 100]
    with pytest.raises(PowershiftError, match="define the class at the top level of a file"):
        in_an_fmu(notebook.Launch, folder)


@pytest.mark.parametrize("given", [named, lambda folder: imported(folder).Launch])
def test_an_unchanged_class_is_neither_translated_nor_compiled_again(given, folder, monkeypatch):
    source = given(folder)
    assert [in_c(source), in_python(source)] == [200, 200]
    modules = len(sys.modules)
    monkeypatch.setattr(cache, "compiled", None)
    monkeypatch.setattr(model_code, "template", None)
    assert in_c(source) == 200
    assert len(sys.modules) <= modules


@pytest.mark.filterwarnings("error")
def test_what_differs_in_any_two_runs_of_a_file_does_not_stop_an_fmu(folder):
    more = "import logging, threading\nLOG, LOCK = logging.getLogger(__name__), threading.Lock()"
    edit(folder / "twin_launch.py", "self.timer += Ts", "self.timer += Ts; LOG, LOCK, HERE")
    source = named(folder, f"{more}\nHERE = Path(__file__).parent")
    assert in_an_fmu(source, folder) == 200
    edit(folder / "twin_launch.py", "threading.Lock()", "np.random.default_rng()")
    with pytest.warns(UserWarning, match="makes LOCK anew from the source"):
        assert in_an_fmu(source, folder) == 200


class Asserting:
    early: Annotated[float, Output()] = 0.0
    late: Annotated[float, Output()] = 0.0

    def step(self, Ts):
        assert Ts > 0
        self.late = 200.0


def test_a_class_whose_code_pytest_has_rewritten_builds_with_a_warning(folder):
    with pytest.warns(UserWarning, match=r"may have rewritten Asserting\.step"):
        assert in_c(Asserting) == 200
    with pytest.warns(UserWarning, match=r"makes Asserting\.step\(\) anew"):
        assert in_an_fmu(Asserting, folder) == 200


def test_a_file_that_a_step_reads_is_never_an_old_constant_of_the_c(folder):
    edit(folder / "twin_launch.py", "100.0 * K", "100.0 * np.loadtxt(FILE, ndmin=1)[0]")
    source = named(folder, 'FILE = str(Path(__file__).parent / "data" / "k.txt")')
    with pytest.raises(PowershiftError, match="cannot be made native"):
        in_c(source)
    edit(folder / "data" / "k.txt", "1", "3")
    assert in_python(source) == 600
