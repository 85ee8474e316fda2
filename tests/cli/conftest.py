import shlex
import shutil

import pytest

from powershift_fmu import PAPER_INPUTS
from powershift_fmu.cli import main


@pytest.fixture
def powershift(tmp_path, monkeypatch, capfd):
    """Run a command in a folder that has in.csv; return the status and both streams."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(PAPER_INPUTS, "in.csv")
    return lambda command: (main(shlex.split(command)), *capfd.readouterr())
