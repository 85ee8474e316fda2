"""Finds a C compiler for each platform, and compiles a shared library with it."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Hashable, Sequence
from enum import Enum, auto
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import fmpy

from ...model.kit.errors import PowershiftError, did_you_mean
from ...warning import warn
from ..fmi.archive import Files
from .platforms import PLATFORMS

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"
HOST = str(fmpy.platform_tuple)

# A vector that is loaded from numbers just stored one by one stalls the processor, so no "slp".
FLAGS = (
    "-std=c99", "-fno-tree-slp-vectorize", "-ffp-contract=off", "-fno-math-errno",
    "-fvisibility=hidden", "-isystem", str(FMI_HEADERS),
    "-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX",
)  # fmt: skip
# The variables that tell a compiler where its own parts are.
SEARCH_PATHS = (
    "CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT",
    "LD_RUN_PATH",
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


class Compilation(NamedTuple):
    files: Files
    main: str
    output: str  # a shared library, or "LIBRARY.o" for an object file that is to be a part of one
    options: Sequence[str] = ()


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
    return _trial_of(tuple(compiler), _installation(compiler))


def _installation(compiler: list[str]) -> Hashable:
    """Return what the command stands for now. An answer about a compiler is kept for that."""
    program = Path(shutil.which(compiler[0]) or compiler[0]).resolve()
    changed = program.stat().st_mtime_ns if program.exists() else None
    return str(program), changed, *map(os.environ.get, SEARCH_PATHS)


def identity(compiler: list[str]) -> object:
    """Return all that a binary follows from, apart from its sources and options."""
    installation = _installation(compiler)
    macros = _predefined_macros(tuple(compiler), installation)
    return HOST, compiler, installation, macros, FLAGS, fmpy.__version__


@cache
def _predefined_macros(compiler: tuple[str, ...], _installation: Hashable) -> bytes:
    """They tell the version and the target even behind a launcher, as of zig, ccache or Xcode."""
    command = [*compiler, "-E", "-dM", "-x", "c", "-"]
    try:
        return sha256(subprocess.run(command, input=TRIAL, capture_output=True).stdout).digest()
    except OSError:
        return b""  # compiling will say why


@cache
def _trial_of(compiler: tuple[str, ...], _installation: Hashable) -> Trial:
    name = f"trial{fmpy.sharedLibraryExtension}"
    try:
        binary = compiled(list(compiler), Compilation({"trial.c": TRIAL}, "trial.c", name))
    except PowershiftError:
        return Trial.FAILS
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(binary)
        # In a separate process, which the binary may crash, and which lets go of the file.
        command = [sys.executable, "-I", "-S", "-c", LOAD, str(Path(folder, name))]
        status = subprocess.run(command, capture_output=True).returncode
    return Trial.DOES_NOT_LOAD if status == NOT_LOADED else Trial.WORKS


def compiled(compiler: list[str], compilation: Compilation) -> bytes:
    files, main, output, options = compilation
    is_a_part = output.endswith(".o")
    # The options may lower the level. With none, zig would link its debugging runtime.
    command = [*compiler, "-O3", *options, *FLAGS, main, "-o", output]
    command += ["-c"] if is_a_part else ["-shared"]
    if ".dll" not in Path(output).suffixes:
        command += ["-fPIC"] if is_a_part else ["-fPIC", "-lm"]
    with TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_bytes(text)
        try:  # relative names keep the temporary folder's out of the binary
            done = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            raise PowershiftError(f"the C compiler {compiler[0]} cannot be run: {error}") from None
        if done.returncode or not Path(folder, output).exists():
            lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[0])
            raise PowershiftError(f"the C compiler {compiler[0]} failed on {output}: {cause}")
        return Path(folder, output).read_bytes()
