"""The choice of a gear alone: from one observation, with no car and no step."""

import pytest

from powershift_fmu.model.control import choice
from powershift_fmu.model.control.variables import IN_GEAR, LAUNCH


def line(box, kind, gear, pedal):
    """Return the output's speed on a line, at one of the schedule's pedals."""
    return getattr(box.work.lines[box.index(gear)], kind)[box.layout.pedals.index(pedal)]


def chosen(box, gear, speed, inputs, came_from=None, held=10.0, phase=IN_GEAR):
    s = box.s
    s.phase, s.timer, s.has_speeds = phase, held, False
    s.target_gear, s.last_gear = gear, came_from or gear
    seen = box.observe({"w2": speed, "w1": speed * box.ratio(gear)} | inputs)
    return box.layout.gears[choice.choose(box.layout, box.p, box.work, s, seen)].number


@pytest.mark.parametrize("template", ["dual-clutch", "eight-speed", "shuttle", "parallel-hybrid"])
@pytest.mark.parametrize("pedal", [0.2, 0.6, 1.0])
def test_the_gear_changes_on_each_line(desk, template, pedal):
    box, inputs = desk(template, anticipates=0, lugging_ratio=1), {"throttle": pedal}
    for gear in range(1, box.layout.gears[-1].number):
        up, down = line(box, "up", gear, pedal), line(box, "down", gear + 1, pedal)
        assert chosen(box, gear, 0.999 * up, inputs) == gear
        assert chosen(box, gear, 1.001 * up, inputs) == gear + 1
        assert chosen(box, gear + 1, 1.001 * down, inputs) == gear + 1
        assert chosen(box, gear + 1, 0.999 * down, inputs) <= gear


def test_only_a_shift_back_waits(desk):
    box, inputs = desk("dual-clutch", anticipates=0), {"throttle": 0.6}
    fast, slow = 1.01 * line(box, "up", 3, 0.6), 0.99 * line(box, "down", 3, 0.6)
    for speed, gear, waits_after in ((fast, 4, 4), (slow, 2, 2)):
        for came_from in (2, 3, 4):  # 3 is a launch or a start
            at_once = chosen(box, 3, speed, inputs, came_from, held=0.01)
            assert at_once == (3 if came_from == waits_after else gear)
            assert chosen(box, 3, speed, inputs, came_from, held=3.0) == gear


@pytest.mark.parametrize(
    ("throttle", "brake", "gear"), [(0, 0, 4), (0.005, 0.005, 4), (0, 0.1, 3), (0.2, 0.03, 4)]
)
def test_braking_holds_the_gear_but_a_resting_foot_does_not(desk, throttle, brake, gear):
    box = desk("eight-speed")
    speed = 1.05 * line(box, "up", 3, 0.2)
    assert chosen(box, 3, speed, {"throttle": throttle, "brake": brake}) == gear


@pytest.mark.parametrize(("reserve", "gear"), [(1.03, 3), (1.3, 2)])
def test_no_upshift_into_a_gear_that_lacks_the_pull(desk, reserve, gear):
    """The engine has 280 N.m at 4,000 rpm, where this upshift ends."""
    box = desk("dual-clutch", anticipates=0, pulling_reserve=reserve)
    inputs = {"throttle": 1, "road_torque": 280 * box.ratio(3) / 1.15}
    assert chosen(box, 2, 1.01 * line(box, "up", 2, 1.0), inputs) == gear


@pytest.mark.parametrize(("seconds", "gear"), [(0.5, 2), (10, 3)])
def test_a_kickdown_must_last(desk, seconds, gear):
    box = desk("dual-clutch", shortest_kickdown=seconds)
    assert chosen(box, 3, 0.99 * line(box, "down", 3, 1.0), {"throttle": 1}) == gear


@pytest.mark.parametrize(("ratio", "gear"), [(1.25, 3), (1.5, 2)])
def test_a_lugging_engine_does_not_wait(desk, ratio, gear):
    box = desk("dual-clutch", lugging_ratio=ratio)
    speed = 1.4 * box.p.idle_speed / box.ratio(3)
    assert chosen(box, 3, speed, {"throttle": 0.3}, came_from=2, held=0.1) == gear


@pytest.mark.parametrize(("asked", "gear"), [(2, 2), (1, 3), (9, 3), (-1, 3), (6, 6)])
def test_a_request_that_would_over_rev_or_is_not_there_is_refused(desk, asked, gear):
    box = desk("dual-clutch")
    speed = 0.8 * box.p.rev_limit / box.ratio(2)
    assert chosen(box, 3, speed, {"throttle": 0.3, "gear_request": asked}, phase=LAUNCH) == gear


@pytest.mark.parametrize(("template", "gear", "beyond"), [("dual-clutch", 1, 3), ("truck", 2, 2)])
def test_a_barred_gear_is_skipped_unless_the_next_needs_the_same_element(
    desk, template, gear, beyond
):
    box = desk(template, anticipates=0)
    box.s.barred_gear, box.s.barred_time = gear + 1, 5.0
    speed = 1.05 * line(box, "down", gear + 2, 1.0)
    assert chosen(box, gear, speed, {"throttle": 0.2}) == beyond
