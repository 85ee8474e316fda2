"""Hydraulic clutches against the fill's closed form, and friction over temperature."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from layouts import rig, run
from powershift_fmu import Driveline, PowershiftError, simulate

BAR = 1e5
PISTON = {"gain": "50 N.m/bar", "kiss_pressure": "1.5 bar", "fill_time": 0.2}


def braked(speed=100, **keys):
    shaft = {"inertia": 1e3, "start_speed": speed}
    return rig({"s": shaft}, brakes={"B": {"shaft": "s"} | keys})


def filled_at(r):
    return r["time"][np.argmax(r["B.stroke"] == 1)]


@pytest.mark.parametrize("step", [0.001, 0.02])
@pytest.mark.parametrize("preload", [0, 0.9, 1.49])
@pytest.mark.parametrize("pressure", [1.6, 4, 11])
def test_the_fill_follows_its_closed_form_at_any_step(step, preload, pressure):
    model = braked(**PISTON, preload_pressure=preload * BAR)
    r = run(model, {"B.pressure": pressure * BAR}, step=step, stop=1)
    rise = 1.5 - preload
    duration = 2 * 0.2 * (np.sqrt(pressure - preload) - np.sqrt(pressure - 1.5)) / rise
    assert duration - 1e-9 <= filled_at(r) < duration + step
    filling = r["time"] < filled_at(r)
    root = np.sqrt(pressure - preload) - rise * r["time"][filling] / (2 * 0.2)
    assert r["B.stroke"][filling] == approx((pressure - preload - root**2) / rise, abs=1e-10)
    assert not r["B.torque"][filling].any()
    assert r["B.torque"][~filling] == approx(50 * (pressure - 1.5))


def test_with_no_preload_it_fills_and_empties_at_a_steady_rate():
    r = run(braked(**PISTON), lambda t: {"B.pressure": (5.5 if t < 0.3 else 0.5) * BAR}, stop=0.6)
    assert r["B.stroke"] == approx(np.interp(r["time"], [0, 0.1, 0.3, 0.5], [0, 1, 1, 0]))
    assert (filled_at(r), r["B.stroke"][50], r["B.capacity"][31]) == (0.1, 0, 0)


def test_below_the_kiss_pressure_it_rests_where_the_spring_holds_it():
    r = run(braked(**PISTON, preload_pressure="0.5 bar"), {"B.pressure": 1.2 * BAR}, stop=1)
    assert r["B.stroke"][-30:] == approx(0.7)
    assert not r["B.torque"].any()


def test_a_lagging_valve_against_an_integrator():
    def pressure(t):
        return 4 * (1 - np.exp(-t / 0.05))

    def rate(t, x):
        excess = max(pressure(t) - 0.5 - x[0], 0)
        return np.sqrt(excess) / 0.2

    model = braked(**PISTON, preload_pressure="0.5 bar", lag=0.05)
    r = run(model, lambda t: {"B.pressure": 4 * BAR * (t > 0.01)}, step=1e-4, stop=0.31)
    time = r["time"][100:] - r["time"][100]
    exact = solve_ivp(rate, (0, time[-1]), [0], t_eval=time, rtol=1e-8, atol=1e-10).y[0]
    assert r["B.stroke"][100:] == approx(np.minimum(exact, 1), abs=1e-3)
    assert r["B.capacity"][-1] == approx(50 * (pressure(0.3) - 1.5), rel=1e-3)


@pytest.mark.parametrize(("oil", "factor"), [(-40, 5), (20, 3), (90, 1)])
def test_cold_oil_fills_slowly(oil, factor):
    model = braked(**PISTON, fill_temperature=[["-20 degC", 5], ["60 degC", 1]])
    r = run(model, {"B.pressure": 5.5 * BAR}, {"oil_temperature": f"{oil} degC"}, stop=1)
    assert filled_at(r) == approx(0.1 * factor)


def test_the_start_gears_clutch_starts_filled_beside_a_commanded_one():
    clutches = {"C": {"a": "a", "b": "b", "ratio": 2, **PISTON}, "D": {"a": "a", "b": "b"}}
    model = rig({"a": 1, "b": 1}, clutches=clutches, gears={"1": ["C"], "2": ["D"]})
    box = Driveline(model | {"input": "a", "output": "b", "start_gear": 1})
    assert box.inputs == ["a.torque", "b.torque", "D.command", "C.pressure"]
    state = box.step(0.01, {"a.torque": 10, "C.pressure": 2 * BAR, "D.command": 1})
    assert (state.C.stroke, state.C.capacity, state.D.capacity, state.gear) == (1, 25, 1, 1)


@pytest.mark.parametrize("stop", [0.5, 250])  # the long run is compiled
def test_the_pressure_keeps_to_its_limit_in_the_fill_and_after_it(stop):
    model = braked(**PISTON, max_pressure="5.5 bar")
    r = simulate({"time": [0, stop], "s.torque": 0, "B.pressure": 40 * BAR}, model=model, step=0.01)
    assert filled_at(r) == approx(0.2 / np.sqrt(5.5 - 1.5))
    assert r["B.capacity"].max() == approx(50 * (5.5 - 1.5))


def test_a_limit_that_cannot_close_the_plates_is_refused():
    with pytest.raises(PowershiftError, match=r"B: max_pressure = 0.00016 bar must exceed kiss"):
        Driveline(braked(**PISTON, max_pressure=16))


def test_a_table_gives_the_pressure_in_any_unit(tmp_path):
    (tmp_path / "in.csv").write_text("time,s.torque,B.pressure [kPa]\n0,0,550\n1,0,550\n")
    assert simulate(tmp_path / "in.csv", model=braked(**PISTON))["B.torque"][-1] == approx(200)


def test_a_bare_column_that_was_meant_in_bar_gets_a_warning():
    with pytest.warns(UserWarning, match=r'at most 6 Pa; .* "B\.pressure \[bar\]"'):
        run(braked(**PISTON), {"B.pressure": 6}, stop=0.01)


def test_a_preload_above_the_kiss_pressure_is_refused_as_a_parameter_too():
    model = Driveline(braked(**PISTON, preload_pressure="1 bar"))._model
    with pytest.raises(PowershiftError, match=r"B\.preload_pressure must not exceed B\.kiss"):
        model.configured({"B.kiss_pressure": 0.9 * BAR})


def test_a_brake_fades_as_it_heats():
    """With no cooling, dT/dt = 100 N.m * (1 - T / 400 K) * 100 rad/s / 50 J/K above the oil."""
    fade = [["80 degC", 1], ["280 degC", 0.5]]
    model = braked(friction_temperature=fade, cooling=0, heat_capacity=50)
    r = run(model, {"B.command": 100}, {"s.inertia": 1e9}, step=0.001, stop=1)
    assert r["B.torque"][1:] == approx(100 * np.exp(-r["time"][1:] / 2), rel=1e-3)


@pytest.mark.parametrize(("load", "holds"), [(59, True), (61, False)])
def test_temperature_scales_the_peak_too(load, holds):
    model = braked(0, peak=1.2, friction_temperature=[["0 degC", 0.5], ["80 degC", 1]])
    r = run(model, {"B.command": 100, "s.torque": load}, {"oil_temperature": "0 degC"}, stop=0.1)
    assert r["B.locked"][-1] == holds
