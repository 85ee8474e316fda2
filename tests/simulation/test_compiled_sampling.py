"""A sweep samples each run's own table in C, and must get NumPy's bits."""

import numpy as np
import pytest

from powershift_fmu import PowershiftError, sweep
from powershift_fmu.export.native.library import library
from powershift_fmu.model.powershift.gearbox import GEARBOX
from powershift_fmu.simulation.compiled_sampling import sampled_in_c
from powershift_fmu.simulation.inputs import sampled
from powershift_fmu.tables.table import Table
from powershift_fmu.tables.timeline import Timeline
from support import INPUTS, bits

pytestmark = pytest.mark.usefixtures("compiler")


def awkward_table(rng, edges):
    """Rows on steps, a few bits beside them and between them, with jumps and crowds."""
    on = rng.choice(edges, 6)
    beside = on[:4] + rng.integers(-9, 10, 4) * np.spacing(on[:4])
    crowd = on[5] + rng.uniform(0, edges[1] - edges[0], 4)
    anywhere = rng.uniform(edges[0] - 0.1, edges[-1] + 0.1, 4)
    time = np.sort(rng.choice([*on, *beside, *crowd, *anywhere, edges[0]], rng.integers(1, 16)))
    choices = [0.0, -0.0, 80.0, *rng.normal(0, 100, 4)]
    return Table(
        time, {name: rng.choice(choices[: rng.integers(1, 8)], len(time)) for name in INPUTS}
    )


@pytest.mark.parametrize("sample", ["mean", "start", "end"])
def test_any_short_table_is_sampled_to_the_bit(sample):
    rng, compiled, left = np.random.default_rng(3), library(GEARBOX, "sweep.c"), 0
    for _ in range(400):
        start = rng.choice([0.0, -0.7, 1e5 + 0.1])
        edges = Timeline.of(start, start + rng.choice([2, 2.0031]), rng.choice([0.01, 0.007])).time
        table = awkward_table(rng, edges)
        expected = np.vstack([table.at(edges[:1]), sampled(table, edges, sample, GEARBOX.inputs)])
        if (held := sampled_in_c(compiled, table, edges, sample, GEARBOX.inputs)) is None:
            left += 1
        else:
            assert bits(held) == bits(expected), table
    assert left < 10


def test_a_table_that_overflows_is_named():
    tables = [{"time": [0, 30], "M1": [-x, x], "M2": 0, "Kca": 0, "Kcb": 0} for x in (1, 1e308)]
    with pytest.raises(PowershiftError, match=r"run 1: .*M1 overflowed"):
        sweep(tables, step=0.001)
