"""Runs the benchmarks side by side and prints Markdown tables. Needs Linux and a C compiler.

python benchmarks/run.py [peers] [modes] [adapter] [memory] [eight_speed] [size]
                         [springs] [large] [sweep] [released_sweep] [cosim] [help]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import drivelines
import paper_gearbox
import springs
import workflows
from c_hosts import CHosts
from powershift_fmu import build

BENCHMARKS = {
    name.removeprefix("bench_"): each
    for module in (paper_gearbox, drivelines, springs, workflows)
    for name, each in vars(module).items()
    if name.startswith("bench_")
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(BENCHMARKS)
    if not set(chosen) <= set(BENCHMARKS):
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        built, c_hosts = build(temporary, native=True), CHosts(Path(temporary))
        for name in chosen:
            BENCHMARKS[name](Path(temporary), built, c_hosts)
