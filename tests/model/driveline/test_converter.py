"""The torque converter, against algebra and against SciPy on the same table."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from layouts import rig, run
from powershift_fmu import Driveline, PowershiftError

TABLE = {
    "speed_ratio": [0, 0.3, 0.6, 0.85, 0.95, 1],
    "torque_ratio": [2.1, 1.75, 1.35, 1, 1, 1],
    "capacity": [0.0042, 0.004, 0.0035, 0.0024, 0.0012, 0],
}


def coupled(pump, turbine, inertias=(0.2, 3.0), **changes):
    shafts = {"p": (inertias[0], pump), "t": (inertias[1], turbine)}
    table = {name: x for name, x in (TABLE | changes).items() if x is not None}
    return rig(
        {name: {"inertia": J, "start_speed": float(w)} for name, (J, w) in shafts.items()},
        converters={"c": {"pump": "p", "turbine": "t"} | table},
    )


def torques(pump, turbine, **changes):
    box = Driveline(coupled(pump, turbine, (1e12, 1e12), **changes))
    state = box.step(0.01).c
    return state.pump_torque, state.turbine_torque


@pytest.mark.parametrize(("start", "engine"), [((80, 0), 200), ((250, 245), -30)])
@pytest.mark.parametrize(("step", "share"), [(0.01, 0.02), (0.001, 0.002)])
def test_a_launch_and_a_coast_against_scipy(start, engine, step, share):
    def at(ratio, column):
        return np.interp(ratio, TABLE["speed_ratio"], TABLE[column])

    def rates(_, w):
        if w[0] >= w[1]:
            pump, gain = at(w[1] / w[0], "capacity") * w[0] ** 2, at(w[1] / w[0], "torque_ratio")
        else:
            pump, gain = -at(w[0] / w[1], "capacity") * w[1] ** 2, 1
        return (engine - pump) / 0.2, (gain * pump - 20) / 3

    r = run(coupled(*start), {"p.torque": engine, "t.torque": -20}, step=step, stop=4)
    exact = solve_ivp(rates, (0, 4), start, t_eval=r["time"], rtol=1e-9, atol=1e-9).y
    error = np.abs([r["p.speed"], r["t.speed"]] - exact).max() / exact.max()
    print(f"{error:.3%} of the top speed")
    assert error < share
    assert abs(r.energy.remainder) < 1e-4 * r["c.heat"][-1]


def test_stall_speed_and_torque_from_a_k_factor():
    model = coupled(80, 0, capacity=None, k_factor=[150, 155, 165, 200, 280, np.inf])
    r = run(model | {"brakes": {"b": {"shaft": "t"}}}, {"p.torque": 225, "b.command": 999}, stop=3)
    assert r["p.speed"][-1] * 30 / np.pi == approx(150 * 15)
    assert r["b.torque"][-1] == approx(2.1 * 225)


@pytest.mark.parametrize("start", [(200, 0), (100, 300), (150, -100)])
def test_a_light_turbine_in_neutral_does_not_oscillate(start):
    r = run(coupled(*start, inertias=(1e9, 0.01)), step=0.02, stop=2)
    assert np.diff(np.abs(r["t.speed"] - start[0])).max() <= 1e-5
    assert r["t.speed"][-1] == approx(start[0])


SHORT = {name: column[:-2] for name, column in TABLE.items()}
FINITE_END = {"capacity": [*TABLE["capacity"][:-1], 0.001]}
WITH_COAST = {n: [*x, more] for (n, x), more in zip(TABLE.items(), (1.3, 1, -0.003), strict=True)}


@pytest.mark.soak(but_the_first=1)
@pytest.mark.filterwarnings("ignore:.*converters.c")
@pytest.mark.parametrize("table", [{}, SHORT, FINITE_END, WITH_COAST])
def test_the_torque_is_continuous_and_dissipates_at_every_pair_of_speeds(table):
    angles = np.linspace(0, 2 * np.pi, 361)
    speeds = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    found = np.array([torques(*pair, **table) for pair in speeds])
    assert np.abs(np.diff(found, axis=0)).max() < 5  # of 88 at stall
    assert (found[:, 0] * speeds[:, 0] - found[:, 1] * speeds[:, 1]).min() >= -1e-9
    for corner in np.arange(8) * np.pi / 4:  # where one curve ends and another begins
        left, right = (
            torques(100 * np.cos(a), 100 * np.sin(a), **table)
            for a in corner + np.array([-1e-8, 1e-8])
        )
        assert left == approx(right, abs=1e-4)


def test_rolling_back_a_stopped_engine_and_a_given_coast():
    assert torques(100, -30) == approx((42, 88.2))
    assert torques(0, 100) == approx((-42, -42))
    assert torques(0, 0) == (0, 0)
    assert torques(100, 130, **WITH_COAST) == approx((-30, -30))


@pytest.mark.parametrize(
    ("table", "note"), [(SHORT, "falls to 0 from 0.85"), (FINITE_END, "capacity is taken as 0")]
)
def test_it_says_what_was_done_to_a_table(table, note):
    with pytest.warns(UserWarning, match=note):
        assert torques(100, 100, **table) == (0, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"torque_ratio": [2.1, 1.75, 1.7, 1, 1, 1]}, "would create energy"),
        (
            {"torque_ratio": [2.1, 1.75, 1.66, 1.17, 1, 1]},
            r"create energy: at a speed ratio of 0\.72",
        ),
        ({"capacity": [1, 2]}, "one length"),
        ({"k_factor": [1] * 6}, "either capacity or k_factor"),
        ({"capacity": [-1] * 6}, "capacities of 0 or more"),
        ({"speed_ratio": [0, 0.3, 0.3, 0.85, 0.95, 1]}, "must rise"),
    ],
)
def test_a_wrong_table_is_refused(changes, message):
    with pytest.raises(PowershiftError, match=rf"converters\.c: .*{message}"):
        Driveline(coupled(0, 0, **changes))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("key", "value", "at_2000_rpm"),
    [
        ("mp1000", 400, 1600),
        ("mp1000", "100 lbf.ft", 400 * 1.35581795),
        ("k_factor", 150, (2000 / 150) ** 2),
        ("k_factor", "137 rpm/sqrt(lbf.ft)", (2000 / 137) ** 2 * 1.35581795),
        ("k_factor", "15 (rad/s)/sqrt(N.m)", (209.43951 / 15) ** 2),
        ("k_factor", "150 rpm/\N{SQUARE ROOT}Nm", (2000 / 150) ** 2),
        ("capacity", "5e-5 N.m/rpm^2", 200),
        ("capacity", "0.004 N.m/(rad/s)^2", 0.004 * 209.43951**2),
    ],
)
def test_a_table_takes_units(key, value, at_2000_rpm):
    table = {"speed_ratio": [0, "100 %"], "torque_ratio": [2, 1], "capacity": None}
    table[key] = [value, np.inf if key == "k_factor" else 0]
    assert torques(209.43951, 0, **table) == approx((at_2000_rpm, 2 * at_2000_rpm))


@pytest.mark.parametrize(
    ("table", "cure"),
    [
        ({"capacity": [400, 380, 340, 200, 100, 0]}, "name the list mp1000"),
        ({"capacity": [5e-5] * 5 + [0]}, r"5e-05 N.m/rpm\^2"),
        ({"capacity": None, "k_factor": [15] * 5 + [np.inf]}, r"17,778 N.m.*15 \(rad/s\)"),
    ],
)
def test_a_table_in_other_units_is_doubted(table, cure):
    with pytest.warns(UserWarning, match=cure):
        Driveline(coupled(0, 0, **table))


@pytest.mark.filterwarnings("ignore:.*converters.c")
def test_a_table_that_couples_early_is_told_a_cure_that_works():
    ratios, gains = np.array([0, 0.4, 0.74, 0.9, 1.2]), np.array([4.5, 1.6, 0.9, 1, 1])
    table = {"capacity": [0.06, 0.03, 0, -0.007, -0.02]}
    with pytest.raises(PowershiftError, match=r"divide each speed_ratio by 0\.74.*1/0\.74"):
        Driveline(coupled(0, 0, speed_ratio=list(ratios), torque_ratio=list(gains), **table))
    cured = table | {"speed_ratio": list(ratios / 0.74), "torque_ratio": list(gains * 0.74)}
    pump, turbine = torques(100, 40 / 0.74, **cured)
    assert (pump, turbine / 0.74) == approx((300, 480))
