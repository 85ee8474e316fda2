"""Runs code with a release, which comes from this checkout's history, or with today's."""

import io
import json
import os
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
TODAY = ROOT / "fmu_src"
RELEASE = "bc510cb"  # 1.1.0
LATEST = "b5d880d"  # 1.2.0

NATIVE_FMU = """
from powershift_fmu.{package}.native_fmu import native_fmu
from powershift_fmu.{package}.toolchain import compilers
open(given[1], "wb").write(native_fmu(Driveline(given[0])._model, {{}}, compilers([])))
"""


@cache
def release(commit, folder):
    command = ["git", "-C", ROOT, "archive", "--format=zip", commit, "fmu_src"]
    zipfile.ZipFile(io.BytesIO(subprocess.check_output(command))).extractall(folder / commit)
    return folder / commit / "fmu_src"


def output_of(source, code, *given, **environment):
    """Run the code in a new process, with the package in `source`."""
    head = (
        "import json, sys, powershift_fmu; from powershift_fmu import *\n"
        "assert powershift_fmu.__file__.startswith(sys.argv[1]); given = json.loads(sys.argv[2])\n"
    )
    command = [sys.executable, "-W", "ignore", "-c", head + code, source, json.dumps(given)]
    environment = os.environ | environment | {"PYTHONPATH": str(source)}
    return subprocess.check_output(command, env=environment)


def printed_by(source, code, *given, **environment):
    return [float(word) for word in output_of(source, code, *given, **environment).split()]


def released_fmu(model, folder, commit=RELEASE):
    code = NATIVE_FMU.format(package="native" if commit == RELEASE else "export.native")
    printed_by(release(commit, folder), code, model, str(path := folder / "released.fmu"))
    return path
