"""The models' look-up, against SciPy and NumPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from powershift_fmu.model.kit.curves import Tables, curve_at, map_at


def axis(random, count):
    return np.cumsum(random.uniform(0.01, 1, count) ** 3) - 0.3


def probes(random, points):
    return np.concatenate([random.uniform(points[0] - 1, points[-1] + 1, 60), points[[0, -1]]])


@pytest.mark.parametrize("count", [1, 2, 3, 7, 64, 65, 250_000])
def test_a_curve(count):
    random, tables = np.random.default_rng(count), Tables()
    tables.curve([0, 1], [5, 6])
    x, y = axis(random, count), random.normal(size=count)
    curve = tables.curve(x, y)
    at = probes(random, x)
    assert [curve_at(tables.numbers, curve, a) for a in at] == approx(
        np.interp(at, x, y), abs=1e-12
    )
    assert [curve_at(tables.numbers, curve, a) for a in x[:99]] == list(y[:99])


@pytest.mark.parametrize(("columns", "rows"), [(2, 2), (2, 9), (9, 2), (33, 17), (200, 200)])
def test_a_map(columns, rows):
    random, tables = np.random.default_rng(columns), Tables()
    tables.curve([0, 1], [5, 6])
    x, y, values = axis(random, columns), axis(random, rows), random.normal(size=(rows, columns))
    grid = tables.map(x, y, values)
    xs, ys = probes(random, x), probes(random, y)
    level = ys.clip(y[0], y[-1]), xs.clip(x[0], x[-1])
    found = [map_at(tables.numbers, grid, a, b) for a, b in zip(xs, ys, strict=True)]
    assert found == approx(RegularGridInterpolator((y, x), values)(level), abs=1e-12)
    assert [map_at(tables.numbers, grid, a, y[-1]) for a in x] == list(values[-1])
