"""The command works in the shells that people have."""

import os
import subprocess
import sys
import warnings

import click
import pytest

from powershift_fmu import PAPER_INPUTS, PowershiftError
from powershift_fmu.cli import main, powershift
from support import run_python

COMMAND = sys.executable, "-c", "import sys, powershift_fmu.cli as cli; sys.exit(cli.main())"


@pytest.mark.soak
def test_a_missing_backend_a_narrow_console_and_an_escape_in_tmpdir(built, tmp_path):
    (tmp_path / "my%20files").mkdir()
    environment = {
        "MPLBACKEND": "module://not_installed.backend_inline",
        "PYTHONIOENCODING": "cp1252",
        "TMPDIR": str(tmp_path / "my%20files"),
    }
    arguments = "simulate", PAPER_INPUTS, "--fmu", built("Powershift"), "--output", "Łódź.csv"
    done = subprocess.run(
        [*COMMAND, *arguments, "--plot", "run.png"],
        cwd=tmp_path, env=os.environ | environment, capture_output=True,
    )  # fmt: skip
    assert (done.returncode, done.stderr) == (0, b"")
    assert "Wrote \\u0141ód\\u017a.csv" in done.stdout.decode("cp1252")
    assert len((tmp_path / "Łódź.csv").read_text().splitlines()) == 302
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.soak
@pytest.mark.parametrize(("backend", "applies"), [("svg", True), ("inline", False)])
def test_plotting_leaves_the_users_backend_as_it_is(backend, applies):
    code = """
        import os, powershift_fmu.results.plots, matplotlib
        print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend") == "svg")
    """
    printed = run_python(code, env=os.environ | {"MPLBACKEND": backend})
    assert printed.split() == [backend, str(applies)]


@pytest.mark.parametrize(
    ("action", "fails", "status", "expected"),
    [
        ("always", False, 0, "Note: oil is hot\n"),
        ("always", True, 2, "Note: oil is hot\nError: it seized\n"),
        ("error", False, 2, "Error: oil is hot\n"),
    ],
)
def test_a_warning_is_one_note(monkeypatch, capsys, action, fails, status, expected):
    @click.command()
    def warning():
        for _ in range(2):
            warnings.warn("oil is\nhot", stacklevel=1)
        if fails:
            raise PowershiftError("it seized")

    monkeypatch.setitem(powershift.commands, "warning", warning)
    warnings.simplefilter(action)
    assert (main(["warning"]), capsys.readouterr().err) == (status, expected)
