"""Which compiler is taken."""

import shutil
import sys

import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.export.native import toolchain
from powershift_fmu.export.native.toolchain import (
    HOST,
    Compilation,
    compiled,
    compilers,
    split_command,
)
from support import needs

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its compilers are shell scripts")

NO_TOOLS = "#!/bin/sh\necho 'error: no developer tools were found' >&2\nexit 1\n"
NO_LINKER = '#!/bin/sh\n[ "$1" = --version ]\n'


@pytest.fixture
def machine(compiler, monkeypatch, tmp_path):
    """Set up a machine with only these programs. None stands for a compiler that works."""
    working = f'#!/bin/sh\nPATH=/usr/bin:/bin exec "{shutil.which("cc")}" "$@"\n'

    def install(programs, zig):
        for name, script in programs.items():
            (tmp_path / name).write_text(script or working)
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.delenv("CC", raising=False)
        monkeypatch.setattr(toolchain, "find_spec", lambda _: zig or None)

    return install


@pytest.mark.parametrize("script", [NO_TOOLS, NO_LINKER, "no program"])
def test_zig_stands_in_for_a_cc_that_fails(machine, script):
    machine({"cc": script}, zig=True)
    assert "ziglang" in compilers([])[HOST]


@pytest.mark.parametrize("zig", [False, True])
def test_the_first_compiler_that_works_is_taken(machine, zig):
    machine({"cc": NO_TOOLS, "gcc": None, "clang": None}, zig)
    assert compilers([]) == {HOST: ["gcc"]}


@pytest.fixture
def for_32_bits(compiler):
    """A compiler that succeeds. It needs no 32-bit C library, since it leaves the source out."""
    needs(HOST == "x86_64-linux", "x86-64 Linux")
    command = f'"{shutil.which("cc")}" -m32 -shared -nostdlib -x c /dev/null -o trial.so'
    return f"#!/bin/sh\nPATH=/usr/bin:/bin exec {command}\n"


@pytest.mark.parametrize(("others", "taken"), [({"clang": None}, "clang"), ({}, "ziglang")])
def test_a_compiler_for_32_bits_is_passed_over(machine, for_32_bits, others, taken):
    machine({"cc": for_32_bits} | others, zig=True)
    assert compiled(["cc"], Compilation({}, "trial.c", "trial.so")).startswith(b"\x7fELF\x01")
    assert taken in compilers([])[HOST]


def test_it_is_not_taken_for_want_of_another(machine, for_32_bits):
    machine({"cc": for_32_bits}, zig=False)
    with pytest.raises(PowershiftError, match="no C compiler was found that works here"):
        compilers([])


def test_the_user_is_told_if_it_is_cc(machine, for_32_bits, monkeypatch):
    machine({"old": for_32_bits, "gcc": None}, zig=False)
    monkeypatch.setenv("CC", "old -g")
    with pytest.warns(UserWarning, match="CC=old -g is passed over.* do not load on x86_64-linux"):
        assert compilers([]) == {HOST: ["gcc"]}


def test_the_only_compiler_gives_its_own_reason(machine):
    machine({"cc": NO_TOOLS}, zig=False)
    with pytest.raises(PowershiftError, match=r"cc failed .* no developer tools"):
        compiled(compilers([])[HOST], Compilation({"a.c": b""}, "a.c", "a.so"))


@pytest.mark.parametrize(("form", "flags"), [("{}", []), ('"{}"', []), ('"{}" -g', ["-g"])])
def test_cc_is_obeyed_and_may_have_spaces(machine, monkeypatch, tmp_path, form, flags):
    machine({"my cc": NO_TOOLS, "cc": None}, zig=True)
    monkeypatch.setenv("CC", form.format(tmp_path / "my cc"))
    assert compilers([]) == {HOST: [str(tmp_path / "my cc"), *flags]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r'"C:\Program Files\LLVM\clang.exe" -g', [r"C:\Program Files\LLVM\clang.exe", "-g"]),
        (r'C:\O\'Neil#2\gcc -I"D:\my c"', [r"C:\O\'Neil#2\gcc", r"-ID:\my c"]),
    ],
)
def test_windows_quotes_go_and_its_backslashes_stay(text, words):
    assert split_command(text, windows=True) == words


def test_an_open_quote_is_named():
    with pytest.raises(PowershiftError, match='cannot read CC="gcc: no closing quotation'):
        split_command('"gcc', windows=False)


def test_one_platform_needs_no_list(machine):
    machine({}, zig=True)
    assert list(compilers("win64")) == ["x86_64-windows"]
    assert list(compilers("all")) == list(toolchain.PLATFORMS)
