import gc
import os
import shutil
from collections import Counter

import pytest
from filelock import FileLock
from hypothesis import settings

from powershift_fmu import build
from powershift_fmu.export.native import toolchain
from support import EVERYTHING, GEARBOX_FMUS, ROOT, needs

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=500 if EVERYTHING else 50
)
settings.load_profile("seeded")

if not EVERYTHING:  # optimizing would take most of the short run's time
    toolchain.FLAGS += ("-O0",)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """All that it makes lives to the end, and searching that for garbage takes seconds."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        test, soak = item.nodeid.partition("[")[0], item.get_closest_marker("soak")
        seen[test] += 1
        if soak and not EVERYTHING and seen[test] > soak.kwargs.get("but_the_first", 0):
            item.add_marker(pytest.mark.skip(reason="long; set POWERSHIFT_TEST_ALL=1 to run it"))


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """The one temporary folder that all workers share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def _no_use_of_the_users_cache(common_folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("POWERSHIFT_CACHE", str(common_folder / "cache"))
        yield


@pytest.fixture
def empty_cache(monkeypatch, tmp_path_factory):
    """For a test of what is made anew, as when two builds must give the same bytes."""
    monkeypatch.setenv("POWERSHIFT_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(scope="session")
def build_once(common_folder):
    """Build in the first worker that asks, and return the files by name."""

    def files(label, **keywords):
        folder = common_folder / label
        with FileLock(f"{folder}.lock"):
            if not folder.exists():
                build(folder, **keywords)
        return {path.name: path for path in folder.iterdir()}

    return files


@pytest.fixture(scope="session")
def fmus(build_once):
    """The built files by name; the native ones too where there is a compiler."""
    return build_once("fmus", native=bool(shutil.which("cc")))


@pytest.fixture(scope="session")
def built(fmus):
    """Look a file up by name, and skip if it is native and could not be built."""

    def path(name):
        name = name if "." in name else f"{name}.fmu"
        needs(name in fmus, "a C compiler")
        return fmus[name]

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


@pytest.fixture
def compiler():
    needs(shutil.which("cc"), "a C compiler")


@pytest.fixture
def launch(tmp_path_factory):
    """Give the start of a command that runs another platform's program."""
    wine = [
        f"WINEPREFIX={tmp_path_factory.getbasetemp() / 'wine'}",
        "WINEDEBUG=-all",
        "WINEDLLOVERRIDES=mscoree,mshtml=",  # or it offers to download them
    ]

    def command(platform):
        tool = {
            "x86_64-linux": ["env"],
            "aarch64-linux": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"],
            "x86_64-windows": ["wine"],
        }[platform]
        needs(toolchain.HOST == "x86_64-linux" and shutil.which(tool[0]), f"{tool[0]} on Linux")
        return ["env", *wine, *tool]

    return command
