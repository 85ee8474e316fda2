"""The short cuts in Table.means give the bits of its plain definition."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from powershift_fmu.tables.table import Table
from powershift_fmu.tables.timeline import Timeline
from support import bits


def random_case(seed):
    random = np.random.default_rng(seed)
    start = random.choice([0, -0.3, 1.7e9])
    edges = Timeline.of(start, start + 1, random.choice([0.004, 0.007, 0.1])).time
    rows = random.integers(1, 30)
    time = [
        start + random.uniform(-0.2, 1.2, rows),
        random.choice(edges, rows),
        random.choice(edges, rows) + np.spacing(start + 1) * random.integers(-3, 4, rows),
        edges,
        np.append(edges, random.choice(edges[[0, 1, -1]], 2)),
        start + np.arange(-5, 300) * 0.004,
    ][seed % 6]
    columns = {"a": random.normal(size=len(time)), "b": random.choice([-0.0, 0.1], len(time))}
    return Table(np.sort(time), columns), edges


@pytest.mark.parametrize("seeds", np.arange(300).reshape(3, -1))
def test_the_short_cuts_change_no_bit(seeds):
    for table, edges in map(random_case, seeds):
        assert bits(table.means(edges)) == bits(table._integrated(edges).T)


def test_the_means_are_those_of_exact_fractions():
    rows = [(0, 1), (0.25, 3), (0.25, -2), (0.7, 5)]
    table = Table(np.array(rows)[:, 0], {"y": np.array(rows)[:, 1]})

    def area(t):
        exact = [tuple(map(Fraction, row)) for row in [*rows, (9, 5)]]
        spans = (((t0, y0), (t1, y1)) for (t0, y0), (t1, y1) in pairwise(exact) if t0 < min(t, t1))
        return sum(
            (d := min(t, t1) - t0) * (y0 + (y1 - y0) * d / (t1 - t0) / 2)
            for (t0, y0), (t1, y1) in spans
        )

    edges = np.linspace(0, 1, 38)
    expected = [float((area(b) - area(a)) / (b - a)) for a, b in pairwise(map(Fraction, edges))]
    assert table.means(edges)[:, 0] == approx(expected, abs=1e-14)


def test_merging_keeps_each_row_and_jump_and_holds_beyond_the_ends():
    a = Table(np.array([0.0, 2, 2, 4]), {"a": np.array([0.0, 2, 8, 8])})
    b = Table(np.array([1.0, 3]), {"b": np.array([10.0, 30])})
    merged = Table.merged([a, b])
    assert merged.time.tolist() == [0, 1, 2, 2, 3, 4]
    assert merged.columns["a"].tolist() == [0, 1, 2, 8, 8, 8]
    assert merged.columns["b"].tolist() == [10, 10, 20, 20, 30, 30]
