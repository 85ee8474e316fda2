"""Holes, ragged edges and scattered points, judged by the function that the points came from."""

from math import pi

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import interpn

from powershift_fmu.results.map_figure import draw_map
from powershift_fmu.results.page import OperatingPoints
from powershift_fmu.results.plots import Figure
from powershift_fmu.tables.maps import Axis, read_curve, read_map

SPEED, TORQUE = Axis("speed", "rad/s"), Axis("torque", "N.m")
LOSS, FUEL = Axis("loss", "N.m"), Axis("fuel", "kg/s")
RPM = pi / 30


def inline(x, y, values, value=LOSS):
    return read_map({"speed": x, "torque": y, "values": values}, "", SPEED, TORQUE, value)


def at(grid, x, y):
    return interpn((grid.y, grid.x), np.array(grid.values), (y, x))


def from_points(saved, x, y, values):
    rows = "".join(f"{a},{b},{c}\n" for a, b, c in zip(x, y, values, strict=True))
    path = saved("speed [rad/s],torque [Nm],loss [Nm]\n" + rows)
    grid = read_map(path, "", SPEED, TORQUE, LOSS)
    assert read_map(grid.inline(), "", SPEED, TORQUE, LOSS) == grid
    return grid


@pytest.mark.parametrize("seed", range(20))
def test_holes_in_a_plane_are_filled_from_it(seed):
    random = np.random.default_rng(seed)
    x, y = np.cumsum(random.uniform(1, 50, (2, 9)), axis=1)
    holed = 3 + 0.1 * x + 0.7 * y[:, np.newaxis]
    holed.flat[1 + random.choice(80, 30, replace=False)] = np.nan
    grid = inline(x, y, holed)
    assert np.array(grid.values) == approx(
        3 + np.add.outer(0.7 * np.array(grid.y), 0.1 * np.array(grid.x))
    )
    assert np.sum(grid.measured) == 51


@pytest.mark.parametrize("seed", range(40))
def test_any_pattern_of_holes_gives_a_complete_map_that_keeps_its_data(seed):
    random = np.random.default_rng(seed)
    values = np.where(random.random((7, 7)) < 0.15, random.random((7, 7)), np.nan)
    values[0, 0], values[-1, -1] = 0.2, 0.9
    efficiency = Axis("efficiency", "1")
    grid = inline(np.arange(7), np.arange(7), values, efficiency)
    rows, columns = np.nonzero(~np.isnan(values))
    assert list(at(grid, columns, rows)) == list(values[rows, columns])
    assert grid.covers(columns, rows).all()
    assert (np.min(grid.values), np.max(grid.values)) == (np.nanmin(values), np.nanmax(values))
    assert read_map(grid.inline(), "", SPEED, TORQUE, efficiency) == grid


def test_the_outline_runs_straight_between_the_ends_of_the_columns():
    grid = inline([0, 10, 20], [0, 1, 2], [[1, 1, 1], [1, np.nan, 1], [1, 1, np.nan]])
    inside, outside = [(10, 1), (15, 1.5), (0, 0), (20, 1)], [(15, 1.51), (-0.1, 1), (5, -0.1)]
    assert grid.covers(*np.transpose(inside)).all()
    assert not grid.covers(*np.transpose(outside)).any()


def motor_loss(speed, torque):
    return 1 + 0.004 * speed + 1e-4 * torque**2 + 1e-5 * speed * torque


def motor_limit(speed):
    return np.minimum(300, 1e5 / speed)


@pytest.mark.parametrize(("count", "miss"), [(30, 1e-12), (120, 0.002), (600, 0.01)])
def test_scattered_points_are_reproduced(count, miss, saved):
    random = np.random.default_rng(count)
    x = random.uniform(20, 1200, count)
    y = random.random(count) * motor_limit(x)
    values = motor_loss(x, y)
    grid = from_points(saved, x, y, values)
    assert at(grid, x, y) == approx(values, abs=miss * np.ptp(values))
    assert grid.covers(x, y).all()


@pytest.mark.parametrize("jitter", [0, 0.2, 2])
def test_a_dynamometers_sweeps_up_to_a_power_limit(jitter, saved):
    random = np.random.default_rng(1)
    x, share = (
        each.ravel() for each in np.meshgrid(np.linspace(50, 1200, 24), np.linspace(0, 1, 15))
    )
    x = (x + random.uniform(-jitter, jitter, x.size)).round(1)
    y = share * motor_limit(x)
    grid = from_points(saved, x, y, motor_loss(x, y))
    speeds = random.uniform(60, 1190, 500)
    torques = random.uniform(0, 0.9, 500) * motor_limit(speeds)
    assert at(grid, speeds, torques) == approx(motor_loss(speeds, torques), rel=0.02)
    assert grid.covers(speeds, torques).all()
    assert not grid.covers(700, 190)  # above the limit, though within the points' convex hull


def test_a_point_that_the_grid_misses_is_named(saved):
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 1000))
    with pytest.warns(UserWarning, match="line 100[23]: the map is so steep at 50 rad/s and 50"):
        from_points(saved, [*x, 50, 50], [*y, 50, 50.0001], [*x, 50, 90])


@pytest.mark.parametrize(
    ("name", "value", "factors"),
    [
        ("vecto/40t_Long_Haul_Truck.vmap", FUEL, (RPM, 1, 1 / 3.6e6)),
        ("vecto/Indirect_Gear.vtlm", LOSS, (RPM, 1, 1)),
    ],
)
def test_vectos_maps(name, value, factors, shared_data):
    path = shared_data(name)
    x, y, values = (np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8") * factors).T
    grid = read_map(path.name, path.parent, SPEED, TORQUE, value)
    assert at(grid, x, y) == approx(values, rel=1e-12, abs=1e-15)
    assert np.sum(grid.measured) == len(values)


def test_the_mazdas_map(shared_data):
    path = shared_data("cx9/fuel_gps.csv")
    cells = np.genfromtxt(path, delimiter=",")
    grid = read_map({"file": path, "unit": "g/s"}, "", SPEED, TORQUE, FUEL)
    assert (grid.x, grid.y) == (tuple(cells[0, 1:]), tuple(cells[1:, 0]))
    assert np.array(grid.values) == approx(cells[1:, 1:] / 1000, rel=1e-15)


@pytest.mark.parametrize(
    ("name", "keys", "x", "y", "factor", "column"),
    [
        ("cx9/full_load.csv", {}, SPEED, TORQUE, 1, 1),
        ("cx9/engine_drag.csv", {}, SPEED, TORQUE, 1, 1),
        ("vecto/40t_Long_Haul_Truck.vfld", {"column": "Mfull"}, SPEED, TORQUE, RPM, 1),
        ("vecto/40t_Long_Haul_Truck.vfld", {}, SPEED, Axis("torque", "N.m", ("Mdrag",)), RPM, 2),
        (
            "vecto/TorqueConverter.vtcc",
            {},
            Axis("speed_ratio", "1"),
            Axis("torque_ratio", "1"),
            1,
            1,
        ),
        (
            "vecto/TorqueConverter.vtcc",
            {"unit": "N.m"},
            Axis("speed_ratio", "1"),
            Axis("mp1000", "N.m"),
            1,
            2,
        ),
    ],
)
def test_measured_curves(name, keys, x, y, factor, column, shared_data):
    columns = np.loadtxt(shared_data(name), delimiter=",", skiprows=1, encoding="utf-8").T
    curve = read_curve({"file": shared_data(name)} | keys, "", x, y)
    assert curve.x == approx(columns[0] * factor, rel=1e-15)
    assert curve.y == tuple(columns[column])


def test_the_figure_shows_rpm_the_unmeasured_region_and_the_time_spent():
    grid = inline([100, 200, 300], [0, 50, 100], [[1, 2, 3], [2, 3, 4], [3, 4, np.nan]])
    limit = read_curve([[100, 100], [300, 50]], "", SPEED, TORQUE)
    points = OperatingPoints(*np.array([[150, 150, 250], [20, 20, 40], [1, 3, 2]]))
    axes = Figure().subplots()
    draw_map(axes, grid, "Loss [N.m]", grid.values, [2, 3], {"Limit $": limit}, points)
    assert axes.figure._repr_png_()
    assert (axes.get_xlabel(), axes.get_title("left")) == ("Speed [rpm]", "Loss [N.m]")
    assert axes.get_legend_handles_labels()[1][0] == "Not measured"
    assert axes.lines[0].get_xdata() == approx([100 / RPM, 300 / RPM])
    dots = axes.collections[-1]
    assert np.array(dots.get_offsets()) == approx(np.array([[150 / RPM, 20], [250 / RPM, 40]]))
    assert dots.get_sizes()[0] == 2 * dots.get_sizes()[1]


def test_the_figure_of_a_constant_map():
    axes = Figure().subplots()
    grid = inline([0, 1], [0, 1], [[2, 2], [2, 2]])
    draw_map(axes, grid, "", grid.values, [1, 3], {}, None)
    assert [text.get_text() for text in axes.texts] == ["2 everywhere"]
