"""An FMU made with PythonFMU 0.6.9 in one process with ours, and with one made with 0.7.0.

pip install --no-deps --target FOLDER pythonfmu==0.6.9
export POWERSHIFT_OLD_PYTHONFMU=FOLDER
"""

import os
import subprocess
import sys
from zipfile import ZipFile

import pytest

from support import needs, run_python

BASE = """
from pythonfmu import Fmi2Slave

class Base(Fmi2Slave):
    def do_step(self, time, step):
        return True
"""

# Its base is in a module that outlives a run, and refuses a `Real` from another copy of PythonFMU.
SCRIPT = """
from pythonfmu import Fmi2Causality, Real
from old_base import Base

class Old(Base):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.register_variable(Real("M1", causality=Fmi2Causality.output, getter=lambda: 2.0))
"""


@pytest.fixture(scope="module")
def old_fmu(tmp_path_factory):
    package = os.environ.get("POWERSHIFT_OLD_PYTHONFMU")
    needs(package, "PythonFMU 0.6.9 in the folder POWERSHIFT_OLD_PYTHONFMU")
    folder = tmp_path_factory.mktemp("old")
    (folder / "old.py").write_text(SCRIPT)
    (folder / "old_base.py").write_text(BASE)
    command = [sys.executable, "-m", "pythonfmu", "build", "-f", "old.py", "old_base.py"]
    subprocess.run(command, cwd=folder, check=True, env=os.environ | {"PYTHONPATH": package})
    with ZipFile(folder / "Old.fmu") as archive:
        assert b"PythonFMU 0.6.9" in archive.read("modelDescription.xml")
    return folder / "Old.fmu"


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("host", ["", "import pythonfmu"])
@pytest.mark.parametrize("order", ["old box new", "box new old"])
def test_the_master_runs_both_releases_in_any_order(old_fmu, users_fmus, built, order, host):
    code = f"""
        import sys
        from pytest import approx
        from powershift_fmu import cosimulate
        {host}
        fmus = dict(zip(("old", "box", "new"), sys.argv[1:]))
        parts = {{name: fmus[name] for name in {order.split()}}}
        for _ in range(3):
            r = cosimulate(parts, {{"new.w": 3, "box.w1_start": 0, "box.J1": 0.1}}, step=1, stop=1)
            assert (r["box.w1"][-1], r["new.M"][-1]) == approx((2 / 0.1, 600 / 3))
        import pythonfmu
        assert pythonfmu.__version__ == "0.7.0"
    """
    run_python(code, old_fmu, built("Powershift"), users_fmus[0])


def test_the_master_runs_the_new_release_after_fmpy_has_loaded_the_old(old_fmu, users_fmus):
    code = """
        import sys, fmpy
        from powershift_fmu import cosimulate
        fmpy.simulate_fmu(sys.argv[1])
        r = cosimulate({"old": sys.argv[1], "new": sys.argv[2]}, {"new.w": 3}, step=1, stop=1)
        assert (r["old.M1"][-1], r["new.M"][-1]) == (2, 200)
    """
    run_python(code, old_fmu, users_fmus[0])


@pytest.mark.parametrize("ours_first", [True, False])
def test_plain_fmpy_runs_ours_beside_the_old_release(old_fmu, built, ours_first):
    code = """
        import sys, fmpy
        for fmu in sys.argv[1:]:
            print(fmpy.simulate_fmu(fmu, stop_time=1)["time"][-1])
    """
    fmus = [built("Powershift"), old_fmu]
    assert run_python(code, *(fmus if ours_first else fmus[::-1])).split() == ["1.0", "1.0"]
