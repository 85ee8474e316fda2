"""Finds a C compiler for each platform, and compiles a shared library with it."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from enum import Enum, auto
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy

from ...model.kit.errors import PowershiftError, did_you_mean
from ...warning import warn
from ..fmi.archive import Files
from .platforms import PLATFORMS

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"
HOST = str(fmpy.platform_tuple)

# A vector that is loaded from numbers just stored one by one stalls the processor, so no "slp".
FLAGS = (
    "-std=c99", "-O3", "-fno-tree-slp-vectorize", "-ffp-contract=off", "-fno-math-errno",
    "-fvisibility=hidden", "-shared",
    "-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX",
)  # fmt: skip
TRIAL = b"#include <math.h>\ndouble root(double x) { return sqrt(x); }\n"
NOT_LOADED = 3  # the exit status of LOAD
LOAD = f"""\
import ctypes, sys
try:
    ctypes.CDLL(sys.argv[1])
except OSError:
    sys.exit({NOT_LOADED})
"""
INSTALL_ZIG = 'install the native extra from the checkout: pip install ".[native]"'


class Trial(Enum):
    WORKS = auto()
    FAILS = auto()
    DOES_NOT_LOAD = auto()  # as a 32-bit compiler's binary in a 64-bit Python


def compilers(names: Sequence[str]) -> dict[str, list[str]]:
    """Return the compiler's command by platform; with no names, for this machine."""
    names = [names] if names and isinstance(names, str) else names
    wanted: set[str] = set()
    for name in names or [HOST]:
        meant = {p for p, known in PLATFORMS.items() if name in (p, known.fmi2_folder, "all")}
        if not meant:
            hint = did_you_mean(name, PLATFORMS)
            raise PowershiftError(f"platform {name!r} is not all, {', '.join(PLATFORMS)}{hint}")
        wanted |= meant

    has_zig = find_spec("ziglang") is not None
    # Named platforms are for handing on, and zig's binaries run on older systems too.
    may_use_system = wanted == {HOST} and not (names and has_zig)
    if may_use_system and (system := _system_compiler(has_zig)):
        return {HOST: system}
    if has_zig:
        return {name: zig_compiler(name) for name in PLATFORMS if name in wanted}
    if wanted == {HOST}:
        raise PowershiftError(
            f"no C compiler was found that works here: install gcc or clang, or {INSTALL_ZIG}"
        )
    raise PowershiftError(f"building for other platforms needs ziglang; {INSTALL_ZIG}")


def zig_compiler(platform: str) -> list[str]:
    return [sys.executable, "-m", "ziglang", "cc", "-target", PLATFORMS[platform].zig_target, "-s"]


def split_command(text: str, windows: bool) -> list[str]:
    """Split as the system's shell does. On Windows, a backslash and an apostrophe are letters."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if windows:
        words.escape, words.quotes = "", '"'
    try:
        return list(words)
    except ValueError as error:
        raise PowershiftError(f"cannot read CC={text}: {str(error).lower()}") from None


def _chosen_compiler() -> list[str]:
    text = os.environ.get("CC", "").strip()
    if shutil.which(text):  # a path may have spaces and no quotes
        return [text]
    command = split_command(text, windows=os.name == "nt")
    if command and not shutil.which(command[0]):
        raise PowershiftError(
            f"the C compiler CC={command[0]} was not found: install gcc or clang, or unset CC "
            f"and {INSTALL_ZIG}"
        )
    return command


def _system_compiler(has_zig: bool) -> list[str] | None:
    """Pass over one whose binary does not load, and one that fails if there is another.

    A Mac's cc fails without developer tools.
    """
    if chosen := _chosen_compiler():
        if _trial(chosen) is not Trial.DOES_NOT_LOAD:
            return chosen
        warn(f"CC={shlex.join(chosen)} is passed over, because its binaries do not load on {HOST}")
    found: dict[Path, str] = {}  # cc is often a link to one of the others
    for name in ("cc", "gcc", "clang"):
        if path := shutil.which(name):
            found.setdefault(Path(path).resolve(), name)
    is_the_only_one = len(found) == 1 and not has_zig  # then its failure will say the most
    accepted = {Trial.WORKS, Trial.FAILS} if is_the_only_one else {Trial.WORKS}
    return next(([name] for name in found.values() if _trial([name]) in accepted), None)


def _trial(compiler: list[str]) -> Trial:
    return _trial_of(tuple(compiler), Path(shutil.which(compiler[0]) or "").resolve())


@cache
def _trial_of(compiler: tuple[str, ...], _program: Path) -> Trial:
    """The answer is kept for the program that the command stands for."""
    name = f"trial{fmpy.sharedLibraryExtension}"
    try:
        binary = compile_library(list(compiler), {"trial.c": TRIAL}, "trial.c", name)
    except PowershiftError:
        return Trial.FAILS
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(binary)
        # In a separate process, which the binary may crash, and which lets go of the file.
        command = [sys.executable, "-I", "-S", "-c", LOAD, str(Path(folder, name))]
        status = subprocess.run(command, capture_output=True).returncode
    return Trial.DOES_NOT_LOAD if status == NOT_LOADED else Trial.WORKS


def compile_library(compiler: list[str], sources: Files, main: str, library: str) -> bytes:
    with TemporaryDirectory() as folder:
        for name, text in sources.items():
            Path(folder, name).write_bytes(text)
        # Relative names keep the temporary folder's out of the binary.
        command = [*compiler, *FLAGS, "-isystem", str(FMI_HEADERS), main, "-o", library]
        if not library.endswith(".dll"):
            command += ["-fPIC", "-lm"]
        try:
            done = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            raise PowershiftError(f"the C compiler {compiler[0]} cannot be run: {error}") from None
        if done.returncode or not Path(folder, library).exists():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[0])
            raise PowershiftError(f"the C compiler {compiler[0]} failed on {library}: {cause}")
        return Path(folder, library).read_bytes()
