import pytest

from powershift_fmu.export.native import toolchain
from support import EVERYTHING


@pytest.fixture(autouse=True)
def _compile_quickly(monkeypatch):
    """Dozens of cars are compiled here. That optimizing keeps the bits is tested with the FMUs."""
    if EVERYTHING:
        monkeypatch.setattr(toolchain, "FLAGS", (*toolchain.FLAGS, "-O1"))
