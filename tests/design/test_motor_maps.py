"""A motor's losses in each form in which they are kept, judged by the formula they came from."""

from math import pi

import numpy as np
import pytest
import tomli
import tomli_w
from pytest import approx
from scipy.interpolate import interpn
from scipy.io import savemat

from loads import Bench
from powershift_fmu import PowershiftError, drive
from powershift_fmu.results.car_maps import car_maps_figure

pytestmark = pytest.mark.filterwarnings("error")
RPM = pi / 30


def loss(w, torque):
    """The electric template's."""
    return 0.1 * torque**2 + abs(w) + 0.001 * w**2 + 8 * abs(torque)


def power(w, torque):
    return w * torque + loss(w, torque)


def efficiency(w, torque):
    shaft, electrical = w * torque, power(w, torque)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(shaft > 0, shaft / electrical, electrical / shaft)
    return np.where(shaft == 0, 0, share.clip(0))


def limit(w):
    return np.minimum(300, 1.2e5 / np.maximum(w, 1))


FORMS = {"loss_map": loss, "power_map": power, "efficiency_map": efficiency}


def inline(speeds, torques, values):
    return {"speed": list(speeds), "torque": list(torques), "values": np.array(values).tolist()}


def bench_of(key, source):
    sizes = {"peak_torque": 400, "peak_power": "500 kW", "max_speed": "20000 rpm"}
    return Bench({f"ElectricVehicle.{k}": x for k, x in (sizes | {key: source}).items()})


def losses_of(bench, points):
    def loss_at(w, torque):
        now = bench.start(w1=w, follows_request=1, torque_request=torque)
        assert now["M1"] == approx(torque)
        return now["motor_power"] - w * torque

    return np.array([loss_at(*point) for point in points])


def reachable(count=40, least=-0.9):
    speeds, shares = np.random.default_rng(0).uniform((100, least), (1100, 0.9), (count, 2)).T
    return np.column_stack([speeds, shares * limit(speeds)])


def recorded(bench):
    table = tomli.loads(tomli_w.dumps(bench.load.tables()["ElectricVehicle"]))
    return Bench({f"ElectricVehicle.{key}": x for key, x in table.items()})


@pytest.mark.parametrize("quadrants", [1, 2, 4])
def test_between_the_points_of_an_efficiency_map_the_loss_is_linear(quadrants):
    rng = np.random.default_rng(quadrants)
    x, y = np.array([50, 200, 500, 900]), np.array([10, 60, 150, 300])
    speeds = np.concatenate([-x[::-1], x]) if quadrants == 4 else x
    torques = np.concatenate([-y[::-1], y]) if quadrants > 1 else y
    shares = rng.uniform(0.6, 0.95, (len(torques), len(speeds)))
    bench = bench_of("efficiency_map", inline(speeds, torques, shares))
    for w, torque in rng.uniform((50, 10), (900, 300), (20, 2)) * rng.choice([-1, 1], (20, 2)):
        signs = {1: (1, 1), 2: (1, np.sign(w * torque)), 4: np.sign([w, torque])}[quadrants]
        given = interpn((torques, speeds), shares, (signs[1] * y[:, np.newaxis], signs[0] * x))
        lost = np.outer(y, x) * (1 / given - 1 if w * torque > 0 else 1 - given)
        assert losses_of(bench, [(w, torque)]) == approx(interpn((y, x), lost, np.abs([torque, w])))


def test_one_efficiency_everywhere_holds_down_to_the_axes_and_beyond_the_edges():
    bench = bench_of("efficiency_map", inline([100, 400, 600], [20, 50, 90], np.full((3, 3), 0.8)))
    points = [(10, 5), (300, 5), (900, 300), (-900, -300), (900, -300), (0, 100), (300, 0)]
    expected = [w * T * (0.25 if w * T > 0 else -0.2) for w, T in points]
    assert losses_of(bench, points) == approx(expected, abs=1e-9)


@pytest.mark.parametrize("on_the_axes", [0, np.nan])
@pytest.mark.parametrize("lowest", [0, -300])
def test_at_light_load_an_efficiency_map_gives_the_power_of_its_losses(lowest, on_the_axes):
    speeds, torques = np.arange(0, 14001, 500) * RPM, np.arange(lowest, 301, 20)
    w, torque = np.meshgrid(speeds, torques)
    shares = np.where(w * torque == 0, on_the_axes, efficiency(w, torque))
    bench = bench_of("efficiency_map", inline(speeds, torques, shares))
    points = np.array([(500, 7), (300, 13), (900, 10), (30, 150)])
    taken = points.prod(axis=1) + losses_of(bench, points)
    assert taken == approx(power(*points.T), rel=0.02)
    assert losses_of(bench, [(0, 200), (0, 0)]) == approx([loss(0, 200), 0], rel=0.01)


def test_a_steady_50_km_h_takes_the_same_by_either_map():
    speeds, torques = np.arange(0, 14001, 500) * RPM, np.arange(0, 321, 20)
    grid = inline(speeds, torques, efficiency(*np.meshgrid(speeds, torques)))
    cycle = {"time": [0, 2], "speed [km/h]": [50, 50]}
    r = drive(cycle, {"ElectricVehicle.efficiency_map": grid}, model="electric-two-speed")
    torque = r["M1"][-1]
    w = r["motor.speed"][-1]
    assert r["motor_power"][-1] == approx(power(w, torque), rel=0.02)


@pytest.mark.parametrize("key", FORMS)
def test_zeros_beyond_the_motors_reach_are_holes(key):
    speeds, torques = np.linspace(0, 1200, 25), np.linspace(-300, 300, 31)
    w, torque = np.meshgrid(speeds, torques)
    values = np.where(np.abs(torque) <= limit(w), FORMS[key](w, torque), 0)
    bench = bench_of(key, inline(speeds, torques, values))
    edge = np.array([(w, side * limit(w)) for w in (430, 620, 910) for side in (-1, 1)])
    assert losses_of(bench, edge) == approx(loss(*edge.T), rel=0.02)
    assert not bench.load.map_of("").covers(1100, 250)
    assert recorded(bench).model.layout == bench.model.layout


@pytest.mark.parametrize("key", FORMS)
def test_between_scattered_points_the_loss_is_interpolated(key, tmp_path):
    def plane(w, torque):
        return 300 + 2 * w + 20 * torque

    corners = [(20, 2), (20, 300), (1200, 2), (1200, 300)]
    w, torque = np.vstack(
        [np.random.default_rng(1).uniform((20, 2), (1200, 300), (60, 2)), corners]
    ).T
    heading, values = {
        "loss_map": ("loss [W]", plane(w, torque)),
        "power_map": ("P_el [W]", w * torque + plane(w, torque)),
        "efficiency_map": ("eta", w * torque / (w * torque + plane(w, torque))),
    }[key]
    header = f"speed [rad/s],torque [Nm],{heading}"
    np.savetxt(tmp_path / "a.csv", np.transpose([w, torque, values]), delimiter=",", header=header)
    bench = bench_of(key, tmp_path / "a.csv")
    points = np.random.default_rng(2).uniform((300, 80), (900, 220), (20, 2))
    assert losses_of(bench, points) == approx(plane(*points.T))
    assert recorded(bench).model.layout == bench.model.layout


def motor_cad(path, lowest):
    """Its sweeps start with no current, and so with the drag; or else at full braking."""
    w = np.linspace(0, 1200, 21)[:, np.newaxis]
    torque = np.linspace(1, lowest, 16) * limit(w) - 0.002 * w
    w = np.broadcast_to(w, torque.shape)
    matrices = {f"Other_{k}": np.full(w.shape, k) for k in range(52)} | {
        "Speed": w / RPM,
        "Shaft_Torque": torque,
        "Electromagnetic_Torque": torque + 0.002 * w,
        "Shaft_Power": w * torque,
        "Iron_Loss": w,
        "Total_Loss": loss(w, torque),
        "Efficiency": 100 * efficiency(w, torque),
        "Terminal_Power": power(w, torque),
    }
    savemat(path, matrices)
    return {"file": path, "rows": "Speed [rpm]", "columns": "Shaft_Torque [Nm]"}


@pytest.mark.parametrize("lowest", [0, -1])
@pytest.mark.parametrize(
    ("key", "column", "unit"),
    [
        ("loss_map", "Total_Loss", "W"),
        ("power_map", "Terminal_Power", "W"),
        ("efficiency_map", "Efficiency", "%"),
    ],
)
def test_motor_cads_export(key, column, unit, lowest, tmp_path):
    bench = bench_of(key, motor_cad(tmp_path / "a.mat", lowest) | {"column": column, "unit": unit})
    points = reachable()
    misses = losses_of(bench, points) - loss(*points.T)
    # Mirrored, an efficiency gives a loss that is smaller by that efficiency.
    is_mirrored = (key, lowest) == ("efficiency_map", 0)
    expected = is_mirrored * (points[:, 1] < 0) * (efficiency(*np.abs(points.T)) - 1)
    assert misses / loss(*points.T) == approx(expected, abs=0.06)
    assert recorded(bench).model.layout == bench.model.layout


def test_motor_cads_variables_are_listed_and_not_mistaken(tmp_path):
    entry = motor_cad(tmp_path / "a.mat", 0)
    with pytest.raises(PowershiftError, match=r"column = .*Other_51, .*Total_Loss, .*\(21 by 16\)"):
        bench_of("loss_map", entry["file"])
    with pytest.raises(PowershiftError, match=r"which is the axis .*Electromagnetic_Torque"):
        bench_of("loss_map", {"file": entry["file"], "column": "Total_Loss"})
    for column, message in (("Terminal_Power", "power_map"), ("Shaft_Power", "the shaft's power")):
        with pytest.raises(PowershiftError, match=message):
            bench_of("loss_map", entry | {"column": column, "unit": "W"})


GRID = [100, 500, 900], [-200, 0, 200]
MESH = np.meshgrid(*GRID)


def test_the_shafts_power_as_a_power_map_is_doubted():
    with pytest.warns(UserWarning, match="no loss: is that the shaft's power"):
        bench_of("power_map", inline(*GRID, np.round(MESH[0] * MESH[1], -1)))


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("power_map", loss(*MESH), "would create energy.* loss_map"),
        ("power_map", -power(*MESH), "motoring is positive"),
        ("power_map", np.abs(power(*MESH)), "must be negative where the motor generates"),
        ("loss_map", power(*MESH), "must not be negative.* power_map"),
        ("efficiency_map", efficiency(*MESH) * np.sign(MESH[1]), "even while braking"),
        ("efficiency_map", efficiency(*MESH) * 1.1, "at most 1, or 100 %"),
        ("efficiency_map", np.zeros((3, 3)), "no efficiency is above 0"),
    ],
)
def test_values_that_are_not_what_the_key_says(key, values, message):
    with pytest.raises(PowershiftError, match=message):
        bench_of(key, inline(*GRID, values))


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("loss_map", power(*MESH)[1:], "efficient at best.* power_map"),
        ("efficiency_map", efficiency(*MESH)[1:] / 100, r"1\.0% efficient at best"),
        ("power_map", 1000 * power(*MESH)[1:], r"0\.1% efficient at best"),
    ],
)
def test_values_that_no_heading_gives_away_are_warned_of(key, values, message):
    with pytest.warns(UserWarning, match=message):
        bench_of(key, inline(GRID[0], GRID[1][1:], values))


def test_a_map_whose_motoring_is_all_zeros_is_refused():
    with pytest.raises(PowershiftError, match="it must cover motoring"):
        bench_of("efficiency_map", inline([-5, 100], [-5, 300], [[0.8, 0.8], [0.9, 0]]))


def test_the_figure_shows_the_efficiency_that_the_model_has():
    bench = bench_of("power_map", inline(*GRID, power(*MESH)))
    labels = {text.get_text() for text in car_maps_figure(bench.load).axes[0].texts}
    best = np.max(efficiency(*MESH))
    assert max(map(float, labels)) == int(100 * best)
