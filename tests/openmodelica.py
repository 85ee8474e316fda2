"""Runs OpenModelica on models that we wrote. A library loaded by name would be downloaded."""

import shutil
import subprocess
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from support import needs


def omc(script, folder):
    """Run a script in a folder, and return what it printed."""
    needs(shutil.which("omc"), "OpenModelica's omc")
    Path(folder, "script.mos").write_text(script, encoding="utf-8")
    done = subprocess.run(
        ["omc", "script.mos"], cwd=folder, capture_output=True, text=True, timeout=1200
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def exported(source, name, kind, common_folder):
    """Return the FMU of the model `name`, for "cs", "me" or "me_cs". All workers share it."""
    folder = common_folder / f"{name}-{kind}-{sha256(source.encode()).hexdigest()[:12]}"
    fmu = folder / f"{name}.fmu"
    with FileLock(f"{folder}.lock"):
        if not fmu.exists():
            folder.mkdir(exist_ok=True)
            (folder / "source.mo").write_text(source, encoding="utf-8")
            printed = omc(
                f'loadFile("source.mo"); buildModelFMU({name}, fmuType="{kind}", '
                'platforms={"static"}); getErrorString();',
                folder,
            )
            assert fmu.exists(), printed
    return fmu
