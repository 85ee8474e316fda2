import shutil

import pytest
from hypothesis import settings

from powershift_fmu import build
from support import GEARBOX_FMUS, ROOT, needs

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=500)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def fmus(tmp_path_factory):
    """The built files by name; the native ones too where there is a compiler."""
    return build(tmp_path_factory.mktemp("fmus"), native=bool(shutil.which("cc")))


@pytest.fixture(scope="session")
def built(fmus):
    """Look a file up by name, and skip if it is native and could not be built."""

    def path(name):
        needs(f"{name}.fmu" in fmus, "a C compiler")
        return fmus[f"{name}.fmu"]

    return path


@pytest.fixture(params=GEARBOX_FMUS)
def gearbox_fmu(request, built):
    return built(request.param)


@pytest.fixture
def shared_data():
    """Other people's data, which is not ours to ship; docs/validation.md says where it is from."""

    def path(name):
        file = ROOT.parent / "shared" / "data" / name
        if not file.is_file():
            pytest.skip(f"the reference file ../shared/data/{name} is absent")
        return file

    return path
