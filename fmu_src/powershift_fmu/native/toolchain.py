"""Finds a C compiler for each platform, and compiles a shared library with it."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy

from ..fmi.archive import Files
from ..model.errors import PowershiftError, did_you_mean
from .platforms import PLATFORMS

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"
HOST = str(fmpy.platform_tuple)

FLAGS = (
    "-std=c99", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden", "-shared",
    "-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX",
)  # fmt: skip
INSTALL_ZIG = 'install the native extra from the checkout: pip install ".[native]"'


def compilers(names: Sequence[str]) -> dict[str, list[str]]:
    """Return the compiler's command by platform; with no names, for this machine."""
    wanted: set[str] = set()
    for name in names or [HOST]:
        meant = {p for p, known in PLATFORMS.items() if name in (p, known.fmi2_folder, "all")}
        if not meant:
            hint = did_you_mean(name, PLATFORMS)
            raise PowershiftError(f"platform {name!r} is not all, {', '.join(PLATFORMS)}{hint}")
        wanted |= meant

    has_zig = find_spec("ziglang") is not None
    # Named platforms are for handing on, and zig's binaries run on older systems too.
    system = None if names and has_zig else _system_compiler()
    if system and wanted == {HOST}:
        return {HOST: system}
    if has_zig:
        return {name: zig_compiler(name) for name in PLATFORMS if name in wanted}
    if wanted == {HOST}:
        raise PowershiftError(f"no C compiler was found: install gcc or clang, or {INSTALL_ZIG}")
    raise PowershiftError(f"building for other platforms needs ziglang; {INSTALL_ZIG}")


def zig_compiler(platform: str) -> list[str]:
    return [sys.executable, "-m", "ziglang", "cc", "-target", PLATFORMS[platform].zig_target, "-s"]


def _system_compiler() -> list[str] | None:
    if chosen := shlex.split(os.environ.get("CC", ""), posix=os.name == "posix"):
        if not shutil.which(chosen[0]):
            raise PowershiftError(
                f"the C compiler CC={chosen[0]} was not found: install gcc or clang, or unset CC "
                f"and {INSTALL_ZIG}"
            )
        return chosen
    return next(([name] for name in ("cc", "gcc", "clang") if shutil.which(name)), None)


def compile_library(compiler: list[str], sources: Files, main: str, library: str) -> bytes:
    with TemporaryDirectory() as folder:
        for name, text in sources.items():
            Path(folder, name).write_bytes(text)
        # Relative names keep the temporary folder's out of the binary.
        command = [*compiler, *FLAGS, "-isystem", str(FMI_HEADERS), main, "-o", library]
        if not library.endswith(".dll"):
            command += ["-fPIC", "-lm"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if done.returncode or not Path(folder, library).exists():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[0])
            raise PowershiftError(f"the C compiler {compiler[0]} failed on {library}: {cause}")
        return Path(folder, library).read_bytes()
