"""Work that runs in several threads, with the threads made to switch wherever they can."""

import pytest

from support import run_python

RESTLESS = """
    import gc, sys, time
    from concurrent.futures import ThreadPoolExecutor
    from powershift_fmu import build
    from powershift_fmu.export.native import toolchain

    toolchain.FLAGS += ("-O0",)

    def switch(phase, info):
        frame = sys._getframe().f_back
        if frame and frame.f_code.co_name == "parse":
            time.sleep(1e-4)

    def nested(depth, folder):  # the parser's fault shows only at different depths
        return nested(depth - 1, folder) if depth else build(folder, native=True)

    gc.callbacks.append(switch)
    gc.set_threshold(200)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(nested, (0, 9), sys.argv[1:])
    print(all(first[name].read_bytes() == second[name].read_bytes() for name in first))
"""


@pytest.mark.soak
@pytest.mark.usefixtures("compiler", "empty_cache")
def test_builds_in_several_threads_give_the_same_files(tmp_path):
    assert run_python(RESTLESS, tmp_path / "first", tmp_path / "second") == "True\n"
