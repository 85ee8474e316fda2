"""The cures for PythonFMU's faults. Without them these kill the process, so each has its own."""

import os
import subprocess
import sys
import textwrap

import fmpy
import pytest

from powershift_fmu import build
from powershift_fmu.export.fmi.pythonfmu_cures import Refusal
from support import run_python, valgrind


@pytest.fixture
def survives(built):
    """Run with freed memory overwritten, so that a use after free shows."""

    def run(code, *arguments, **environment):
        environment = os.environ | {"PYTHONMALLOC": "debug", "MALLOC_PERTURB_": "165"} | environment
        return run_python(code, built("Powershift"), *arguments, env=environment)

    return run


@pytest.mark.soak
def test_a_thousand_instantiations(survives):
    survives("""
        import gc, sys, tempfile, fmpy
        from support import Instance
        with tempfile.TemporaryDirectory() as folder:
            fmpy.extract(sys.argv[1], folder)
            search_path = list(sys.path)
            for n in range(1000):
                box = Instance(folder)
                box.start(w1_start=float(n))
                assert box.step(0.5, M1=1.0)[0] == n + 5
                box.fmu.terminate()
                box.fmu.freeInstance()
        assert sys.path == search_path
        gc.collect()
        assert not [x for x in gc.get_objects() if type(x).__name__ == "Powershift"]
    """)


@pytest.mark.soak
def test_thirty_errors_of_each_kind_and_then_a_good_run(survives):
    survives("""
        import gc, sys, fmpy, pytest
        from support import instance
        for _ in range(30):
            with instance(sys.argv[1]) as box:
                box.start()
                for call in (
                    lambda: box.step(-1.0), lambda: box.set(J1=1.0), lambda: box.load(b"junk"),
                    lambda: box.fmu.getReal([7777]), lambda: box.fmu.getString([0]),
                ) * 3:
                    with pytest.raises(fmpy.fmi1.FMICallException):
                        call()
                box.fmu.reset()
            gc.collect()
        assert fmpy.simulate_fmu(sys.argv[1], start_values={"M1": 1.0})["w1"][-1] > 164
    """)


def test_two_builds_side_by_side(survives, tmp_path):
    other = build(tmp_path, {"J1": 0.5})["Powershift.fmu"]
    code = """
        import sys
        from support import instance
        with instance(sys.argv[1]) as light, instance(sys.argv[2]) as heavy:
            for box in (light, heavy):
                box.start(w1_start=0.0)
            assert [box.step(1.0, M1=1.0)[0] for box in (light, heavy)] == [10, 2]
    """
    survives(code, other)


@pytest.mark.soak
def test_instances_on_two_threads(survives):
    survives("""
        import sys, threading
        from concurrent.futures import ThreadPoolExecutor
        from contextlib import ExitStack
        from support import instance
        sys.setswitchinterval(1e-5)
        loading = threading.Lock()  # FMPy changes the working folder while it loads

        def run(torque):
            with ExitStack() as cleanup:
                with loading:
                    box = cleanup.enter_context(instance(sys.argv[1]))
                box.start(w1_start=0.0, J1=1.0)
                return [box.step(0.5, M1=torque) for _ in range(500)][-1][0]

        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(run, range(8))) == [250 * torque for torque in range(8)]
    """)


@pytest.mark.skipif(sys.platform == "win32", reason="needs timer signals")
@pytest.mark.soak
def test_ctrl_c_inside_the_fmu(survives):
    survives("""
        import signal, sys, fmpy
        from support import instance
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        inside = 0
        for n in range(150):
            with instance(sys.argv[1]) as box:
                box.start()
                try:
                    signal.setitimer(signal.ITIMER_REAL, 0.002 + n * 1e-5)
                    for _ in range(20000):
                        box.fmu.doStep(0.0, 0.01)
                except fmpy.fmi1.FMICallException:
                    inside += 1
                except Exception as error:  # ctypes wraps one that strikes in its conversions
                    assert "KeyboardInterrupt" in str(error)
                except KeyboardInterrupt:
                    pass
        assert inside > 10
    """)


@pytest.mark.soak
def test_exit_with_an_instance_still_loaded(built, tmp_path):
    code = """
        import ctypes, pathlib, shutil, sys
        folder = pathlib.Path(sys.argv[1])
        library = ctypes.CDLL(str(folder / "binaries/linux64/Powershift.so"))
        resources, callbacks = (folder / "resources").as_uri().encode(), (ctypes.c_void_p * 5)()
        assert library.fmi2Instantiate(b"x", 1, b"", resources, callbacks, 0, 0)
        shutil.rmtree(folder)
    """
    folder = fmpy.extract(str(built("Powershift")), tmp_path / "unzipped")
    command = [*valgrind(), sys.executable, "-c", textwrap.dedent(code), folder]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "finalizePythonInterpreter" not in done.stderr


def test_it_needs_nothing_of_ours_and_loads_no_numpy(survives):
    survives("""
        import builtins, sys, fmpy
        sys.modules["powershift_fmu"] = None
        plain_import = builtins.__import__

        def watched(name, scope=None, *rest, **keywords):
            importer = (scope or {}).get("__name__", "")
            inside = importer.startswith(("powershift", "pythonfmu"))
            assert not (inside and name.startswith("numpy"))
            return plain_import(name, scope, *rest, **keywords)

        builtins.__import__ = watched
        assert len(fmpy.simulate_fmu(sys.argv[1])) == 301
        assert "pythonfmu" not in sys.modules
    """)


def test_a_refusal_is_shown_without_debug_logging(survives):
    printed = survives("""
        import contextlib, sys, fmpy, pytest
        with contextlib.redirect_stderr(sys.stdout), pytest.raises(fmpy.fmi1.FMICallException):
            fmpy.simulate_fmu(sys.argv[1], start_values={"J1": -1.0})
    """)
    assert "J1 = -1.0" in printed


def test_a_percent_sign_is_safe_as_a_printf_format():
    assert repr(Refusal("10 %s %n")) % () == "10 %s %n"


@pytest.mark.soak
@pytest.mark.parametrize(
    ("folder", "call"),
    [
        ("with spaces", "len(fmpy.simulate_fmu(sys.argv[1]))"),
        ("açcénts 100%", "len(powershift_fmu.simulate(PAPER_INPUTS, fmu=sys.argv[1])['w1'])"),
    ],
)
def test_unusual_folders(survives, tmp_path, folder, call):
    (tmp_path / folder).mkdir()
    imports = "import sys, fmpy, powershift_fmu; from powershift_fmu import PAPER_INPUTS"
    assert survives(f"{imports}; print({call})", TMPDIR=str(tmp_path / folder)) == "301\n"


@pytest.mark.soak
def test_building_after_an_fmu_has_brought_its_own_pythonfmu(survives, built, tmp_path):
    code = """
        import sys, types
        sys.modules["pythonfmu"] = types.ModuleType("pythonfmu")  # with no binaries beside it
        import powershift_fmu
        powershift_fmu.build(sys.argv[2])
    """
    survives(code, tmp_path)
    assert (tmp_path / "Powershift.fmu").read_bytes() == built("Powershift").read_bytes()
