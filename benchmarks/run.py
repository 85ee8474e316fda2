"""Runs the benchmarks side by side and prints Markdown tables. Needs Linux and a C compiler.

python benchmarks/run.py [peers] [python] [modes] [adapter] [memory] [eight_speed] [size]
                         [springs] [large] [sweep] [released_sweep] [build] [cosim] [help]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the models that both use

import contest
import drivelines
import paper_gearbox
import springs
import workflows
from powershift_fmu import build

BENCHMARKS = {
    name.removeprefix("bench_"): each
    for module in (contest, paper_gearbox, drivelines, springs, workflows)
    for name, each in vars(module).items()
    if name.startswith("bench_")
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(BENCHMARKS)
    if not set(chosen) <= set(BENCHMARKS):
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        built = build(temporary, native=True)
        for name in chosen:
            BENCHMARKS[name](Path(temporary), built)
