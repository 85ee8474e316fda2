import pytest

from powershift_fmu.export.native import toolchain
from powershift_fmu.export.native.fmu_code import LIGHT
from support import EVERYTHING


@pytest.fixture(autouse=True)
def _compile_quickly(monkeypatch):
    """Dozens of cars are compiled here. That optimizing keeps the bits is tested with the FMUs."""
    if EVERYTHING:
        monkeypatch.setattr(toolchain, "FLAGS", (*toolchain.FLAGS, *LIGHT))
