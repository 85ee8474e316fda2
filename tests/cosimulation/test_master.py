import sys

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import Block, PowershiftError, cosimulate
from support import run_python

COUNTER = Block(lambda t, h, u: {"n": t + h}, {}, {"n": ""})
COPIER = Block(lambda t, h, u: {"copy": u["n"]}, {"n": ""}, {"copy": ""})


@pytest.mark.parametrize(("parallel", "expected"), [(False, [0, 1, 2, 3]), (True, [0, 0, 1, 2])])
def test_sequential_passes_new_values_and_parallel_old_ones(parallel, expected):
    r = cosimulate({"a": COUNTER, "b": COPIER}, step=1, stop=3, parallel=parallel)
    assert r["b.copy"].tolist() == expected


def test_initial_values_are_consistent_in_any_order(built):
    parts = {name: built(name) for name in ("ShiftController", "EngineVehicle", "Powershift")}
    start = {"Powershift.w1_start": 200, "Powershift.w2_start": 100}
    r = cosimulate(parts, start, step=0.01, stop=0.01)
    assert r["EngineVehicle.vehicle_speed"][0] == approx(100 * 0.33 / 2.5)
    assert (r["ShiftController.target_gear"][0], r["ShiftController.Kcb"][0]) == (2, 450)


@pytest.mark.parametrize("order", ["sb", "bs"])
@pytest.mark.parametrize("parallel", [False, True])
def test_coupling_energy_of_a_constant_torque(gearbox_fmu, order, parallel):
    source = Block(lambda t, h, u: {"M1": 2.0}, {"w1": "rad/s"}, {"M1": "Nm"}, {"M1": 2.0})
    parts = {name: {"s": source, "b": gearbox_fmu}[name] for name in order}
    r = cosimulate(parts, step=0.1, stop=1, parallel=parallel, shafts=[("s.M1", "b.w1")])
    # The source sees each step's first speed, or its last; the shaft has their mean.
    sign = -1 if order == "bs" and not parallel else 1
    assert r.coupling_energy == {"s.M1": approx(sign * 2.0 * 0.05 * 20)}
    assert (r["b.gear"].dtype.kind, r["b.locked_a"].dtype) == ("i", bool)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"connections": [("box.w_1", "car.w2")]}, "no variable 'box.w_1'; did you mean 'box.w1'"),
        ({"connections": [("box.M1", "car.Mout")]}, "box.M1 has the causality input, not output"),
        ({"connections": [("box.w1", "car.mass")]}, "car.mass has the causality parameter"),
        ({"connections": [("box.phi1", "car.w1")]}, "box.phi1 is in rad, but car.w1 is in rad/s"),
        ({"connections": [("box.gear", "car.brake")]}, "of type int"),
        ({"connections": [("box.w1", "car.w1"), ("box.w2", "car.w1")]}, "fed by both"),
        ({"connections": [("box.w1", "car.w1")], "parameters": {"car.w1": 1}}, "both set and fed"),
        ({"parameters": {"box.J1": -1}}, "box: J1 = -1.0 must"),
        ({"parameters": {"box.w1": 1}}, "causality output"),
        ({"shafts": [("box.w1", "car.M1")]}, "needs box.w1 in N.m"),
        ({"shafts": [("car.M1", "box.slip_a")]}, "needs box.slip_a to feed car"),
    ],
)
def test_bad_wiring_is_refused(built, options, message):
    parts = {"car": built("EngineVehicle"), "box": built("Powershift")}
    with pytest.raises(PowershiftError, match=message):
        cosimulate(parts, step=0.01, stop=1, **options)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"a": COUNTER, "b": COUNTER, "c": COPIER}, "a.n and b.n could both feed c.n"),
        ({"a": Block(lambda *_: {}, {}, {"n": ""})}, "a returned no number for n"),
        ({"a": Block(lambda *_: {"n": np.nan}, {}, {"n": ""})}, "a.n became nan at 1 s"),
        ({"a": print}, "wrap it in a Block"),
        ({"a.b": COUNTER}, "must not contain a dot"),
        ({"a": __file__}, "cannot load"),
    ],
)
def test_bad_parts_are_refused(parts, message):
    with pytest.raises(PowershiftError, match=message):
        cosimulate(parts, step=1, stop=2)


def test_our_fmus_refusal_of_nan_is_traced_to_its_source(gearbox_fmu):
    source = Block(lambda t, h, u: {"M1": np.nan if t >= 2 else 1}, {}, {"M1": ""})
    with pytest.raises(PowershiftError, match=r"^s\.M1 became nan at 3 s$"):
        cosimulate({"s": source, "box": gearbox_fmu}, step=1, stop=5)


@pytest.mark.soak
@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_is_a_keyboard_interrupt_wherever_it_strikes(built):
    code = """
        import signal, sys, threading, pytest
        from powershift_fmu import cosimulate
        signal.signal(signal.SIGINT, signal.default_int_handler)
        main = threading.get_ident()

        def interrupt_soon(done):
            if done < 0.01:  # the first report
                threading.Timer(0.002, signal.pthread_kill, (main, signal.SIGINT)).start()

        for _ in range(40):
            with pytest.raises(KeyboardInterrupt):
                cosimulate({"box": sys.argv[1]}, step=1, stop=5e5, progress=interrupt_soon)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    """
    run_python(code, built("Powershift"))


def test_fmpys_own_logger_still_works_afterwards(built):
    code = """
        import gc, sys, fmpy, powershift_fmu, pytest
        powershift_fmu.cosimulate({"box": sys.argv[1]}, step=1, stop=1)
        gc.collect()
        with pytest.raises(Exception):
            fmpy.simulate_fmu(sys.argv[1], start_values={"J1": 0.0}, debug_logging=True)
    """
    assert "J1 = 0.0" in run_python(code, built("Powershift"))
