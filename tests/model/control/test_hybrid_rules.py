"""The hybrids' rules alone: when the engine runs, and who gives the torque."""

import pytest
from pytest import approx

from powershift_fmu.model.control import hybrid
from powershift_fmu.model.control.hybrid_variables import CRANKING, OFF, RUNNING
from powershift_fmu.model.control.variables import IN_GEAR, LAUNCH

RULE = {"target_charge": 0.6, "charge_gain": 1e5, "engine_on_power": 1e4, "pedal_torque": 1000}


def ready(desk, template, state, phase=IN_GEAR, **parameters):
    box = desk(template, **RULE | parameters)
    box.s.started, box.s.phase, box.s.target_gear, box.s.last_gear = True, phase, 1, 1
    box.s.engines[0].engine_state, box.s.engines[0].engine_timer = state, 10.0
    return box


def observe(box, inputs):
    ends = {"most_torque": 200, "least_torque": -200}
    names = [v.name for v in box.model.inputs if v.name.rpartition(".")[2] in ends]
    limits = {name: ends[name.rpartition(".")[2]] for name in names}
    return box.layout, box.p, box.work, box.s, box.observe(limits | inputs)


def state_after(box, seconds, inputs):
    """Return the first other state that the engine takes, or else the one that it has."""
    before = box.s.engines[0].engine_state
    for _ in range(round(seconds / box.work.Ts)):
        hybrid.advance(*observe(box, inputs))
        if box.s.engines[0].engine_state != before:
            break
    return box.s.engines[0].engine_state


def cruising(box, template, power, charge=0.6):
    w2 = 60.0
    inputs = {"w2": w2, "throttle": power / (1000 * w2), "battery.charge": charge}
    if template == "power-split":
        return inputs | {"w1": 150}
    return inputs | dict.fromkeys(("w1", "flywheel.speed"), w2 * box.ratio(1))


@pytest.mark.parametrize("template", ["parallel-hybrid", "power-split"])
@pytest.mark.parametrize(
    ("before", "power", "charge", "after"),
    [
        (OFF, 9.5e3, 0.6, OFF),
        (OFF, 10.5e3, 0.6, CRANKING),
        (OFF, 5.5e3, 0.55, CRANKING),
        (OFF, 14.5e3, 0.65, OFF),
        (RUNNING, 3.5e3, 0.6, RUNNING),
        (RUNNING, 2.5e3, 0.6, OFF),
    ],
)
def test_the_engine_runs_by_the_pedals_power_and_the_missing_charge(
    desk, template, before, power, charge, after
):
    box = ready(desk, template, before, engine_off_share=0.3)
    box.s.engines[0].wanted_power = 7e3
    assert state_after(box, 3, cruising(box, template, power, charge)) == after


@pytest.mark.parametrize("template", ["parallel-hybrid", "power-split"])
@pytest.mark.parametrize(
    ("before", "power", "key"),
    [(OFF, 3e4, "min_engine_off_time"), (RUNNING, 0, "min_engine_on_time")],
)
def test_the_engine_keeps_a_state_for_its_shortest_time(desk, template, before, power, key):
    box = ready(desk, template, before, **{key: 2.0})
    box.s.engines[0].engine_timer, inputs = 0.0, cruising(box, template, power)
    assert state_after(box, 1.9, inputs) == before
    assert state_after(box, 0.2, inputs) != before


@pytest.mark.parametrize(
    ("before", "charge", "after"),
    [(OFF, 0.51, OFF), (OFF, 0.49, CRANKING), (RUNNING, 0.54, RUNNING), (RUNNING, 0.56, OFF)],
)
def test_at_rest_only_the_battery_calls_for_a_parallel_hybrids_engine(desk, before, charge, after):
    box = ready(desk, "parallel-hybrid", before, LAUNCH)
    assert state_after(box, 1, {"brake": 0.3, "battery.charge": charge}) == after
    assert box.work.seen.can_stall == (after != OFF)


def test_the_motor_takes_what_the_engine_gives_for_the_battery(desk):
    box = ready(desk, "parallel-hybrid", RUNNING, shaft_stiffness=0)
    inputs = cruising(box, "parallel-hybrid", 2e4, charge=0.5)
    engine = (2e4 + 1e4) / inputs["w1"]
    box.s.estimates[0].estimate = box.s.orders[0].command = 400.0  # K0 is closed
    hybrid.command(*observe(box, inputs | {"M1": engine}))
    assert box.s.engines[0].torque_request == approx(engine)
    assert box.s.motors[0].request == approx(-1e4 / inputs["w1"])


def test_a_power_splits_motors_balance_the_engine_and_the_wheels(desk):
    """By the teeth: the sun takes 30/108 of the carrier's torque, and the ring the rest."""
    box = ready(desk, "power-split", RUNNING, shaft_stiffness=0)
    engine = box.s.engines[0]
    engine.wanted_torque, engine.wanted_speed = 500.0, 1.25 * box.p.idle_speed
    inputs = {"w1": engine.wanted_speed, "w2": 30, "M1": 90}
    hybrid.command(*observe(box, inputs))
    generator, motor = (order.request for order in box.s.motors)
    assert generator == approx(-90 * 30 / 108)
    assert (90 * 78 / 108 - motor * 58 / 22) * (55 / 54) * (77 / 24) == approx(500)
