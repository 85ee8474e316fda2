"""The tyres by themselves, against algebra and against a continuous model written apart."""

from dataclasses import dataclass
from math import atan, cos, sin

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from loads import Bench
from powershift_fmu import PowershiftError

G = 9.80665


@dataclass(frozen=True)
class Vehicle:
    """Its fields are the load's keys."""

    mass: float
    wheel_radius: float
    final_drive: float
    J2: float
    shaft_stiffness: float
    shaft_damping: float
    max_brake_force: float
    rolling_resistance: float
    grip: float
    sliding_grip: float
    slip_at_grip: float
    driven_share: float
    load_transfer: float
    wheel_inertia: float

    def bench(self, **changes):
        values = vars(self) | {"drag_area": 0, "coupling_delay": 0} | changes
        return Bench({f"EngineVehicle.{key}": x for key, x in values.items()})

    @property
    def gearing(self):
        return self.final_drive / self.wheel_radius

    def force_at(self, friction, grade=0.0):
        """By iteration: the force moves load, which changes the force."""
        weight, force = self.mass * G * cos(atan(grade)), 0.0
        for _ in range(40):
            force = friction * min(self.driven_share * weight + self.load_transfer * force, weight)
        return force

    def friction_on_soil(self, slip):
        peak = self.slip_at_grip
        if abs(slip) < peak:
            return np.sign(slip) * self.grip * (1 - (1 - abs(slip) / peak) ** 2)
        return np.sign(slip) * self.grip * np.interp(abs(slip), [peak, 1], [1, self.sliding_grip])


FRONT = Vehicle(1300, 0.3, 4, 1.0, 6000, 60, 12e3, 0.01, 0.3, 0.75, 0, 0.6, -0.2, 2)
REAR = Vehicle(1900, 0.35, 3, 2.5, 9000, 120, 17e3, 0.012, 0.9, 0.85, 0, 0.5, 0.22, 3)
TRUCK = Vehicle(26e3, 0.5, 3.5, 60, 2e5, 4000, 180e3, 0.007, 0.15, 1, 0, 0.4, 0.1, 50)
TRACTOR = Vehicle(6000, 0.8, 25, 4, 4e5, 9000, 35e3, 0.06, 0.6, 0.9, 0.15, 0.65, 0.25, 120)
LOADER = Vehicle(18e3, 0.75, 23, 12, 1.2e6, 3e4, 110e3, 0.04, 0.7, 0.8, 0.25, 1, 0, 700)
HARD = {"front": FRONT, "rear": REAR, "truck": TRUCK}
SOIL = {"tractor": TRACTOR, "loader": LOADER}
ALL = HARD | SOIL


def each(vehicles):
    return pytest.mark.parametrize("car", vehicles.values(), ids=vehicles)


def pushed(car, force, seconds, step, speed=0.0, changes=None, **inputs):
    """Put a force on the gearbox's output, which is an inertia. Return the signals by name."""
    bench, w2, phi2 = car.bench(**changes or {}), speed * car.gearing, 0.0
    rows = [bench.start(w2=w2, grip=car.grip, **inputs)]
    for k in range(round(seconds / step)):
        torque = force((k + 0.5) * step) / car.gearing
        rows.append(bench.step(step, w2=w2, phi2=phi2, Mout=torque))
        felt = rows[-2 if bench.load.parameters.coupling_delay else -1]["M2"]
        gain = step * (torque + felt) / car.J2
        w2, phi2 = w2 + gain, phi2 + step * (w2 + gain / 2)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def continuous(car, force, times, start, grade):
    """Return the speeds of the wheels and the body, and the loss. The body keeps its direction."""
    wheels, shaft = car.wheel_inertia / car.wheel_radius**2, car.J2 * car.gearing**2
    stiffness, damping = (x / car.wheel_radius**2 for x in (car.shaft_stiffness, car.shaft_damping))
    angle = atan(grade)
    load = car.mass * G * (sin(angle) + np.sign(start[1]) * car.rolling_resistance * cos(angle))

    def spring(y):
        return stiffness * y[4] + damping * (y[3] - y[0])

    def to_stick(y):
        return spring(y) - wheels * (spring(y) - load) / car.mass

    def rates(t, y, sliding):
        u, v, _, output, _ = y
        if car.slip_at_grip:
            tyre = car.force_at(car.friction_on_soil((u - v) / max(abs(u), abs(v))), grade)
        else:
            tyre = car.force_at(sliding * car.sliding_grip * car.grip, grade)
            tyre = tyre if sliding else to_stick(y)
        speeds = (spring(y) - tyre) / wheels, (tyre - load) / (car.mass - wheels)
        return *speeds, tyre * (u - v), (force(t) - spring(y)) / shaft, output - u

    def switch(_t, y, sliding):
        if sliding:
            return sliding * (y[0] - y[1]) + 1e-9
        return abs(car.force_at(np.sign(to_stick(y)) * car.grip, grade)) - abs(to_stick(y))

    switch.terminal, switch.direction = True, -1
    events = None if car.slip_at_grip else switch
    now, state, sliding, found = 0.0, [*start, 0.0, start[0], load / stiffness], 0, []
    while len(found) < len(times):
        piece = solve_ivp(
            rates, (now, times[-1]), state, "LSODA", times[len(found) :], events=events,
            args=(sliding,), rtol=1e-7, atol=1e-9,
        )  # fmt: skip
        found += list(np.transpose(piece.y))
        if piece.status == 1:
            now, state = piece.t_events[0][0], piece.y_events[0][0]
            sliding, state[0] = 0 if sliding else np.sign(to_stick(state)), state[1]
    return np.transpose(found)[:3]


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    ("speed", "push", "grade"),
    [(3, 1, 0.02), (-3, -1, -0.03), (25, -1, -0.05), (-25, 1, 0.0)],
    ids=["driving", "reversing", "braking", "braking in reverse"],
)
@each(ALL)
def test_a_push_beyond_the_grip_and_back_is_as_in_a_continuous_model(car, speed, push, grade):
    spun_up = 1 + car.J2 * car.gearing**2 / car.mass
    most = (1.7 if car.slip_at_grip else 1.25) * spun_up * car.force_at(push * car.grip, grade)

    def force(t):
        return most * np.interp(t, [0, 0.6, 1.1, 1.4], [0, 1, 1, 0])

    errors = []
    for step in (0.01, 0.001):
        run = pushed(car, force, 3, step, speed, grade=grade)
        ours = np.array([run[name] for name in ("wheel_speed", "vehicle_speed", "tyre_loss")])
        ours = ours[:, :: round(0.01 / step)]
        if not errors:
            true = continuous(car, force, np.linspace(0, 3, 301), ours[:2, 0], grade)
        errors.append(np.abs(ours - true).max(axis=1) / np.ptp(true, axis=1))
    assert np.abs(run["wheel_slip"]).max() > car.slip_at_grip + 0.02
    assert errors[0].max() < 0.03
    assert errors[1].max() < 0.003


@pytest.mark.parametrize("step", [0.002, 0.01, 0.03])
@pytest.mark.parametrize("way", [1, -1])
@each(HARD)
def test_they_stick_exactly_up_to_the_grip_and_then_slide_with_one_force(car, way, step):
    peak, sliding = (car.force_at(way * car.grip * x, 0.04) for x in (1, car.sliding_grip))
    run = pushed(car, lambda t: peak * t, 2.4, step, grade=0.04)
    slip, force = run["wheel_speed"] - run["vehicle_speed"], run["tyre_force"]
    first = np.flatnonzero(slip)[0]
    assert not run["tyre_loss"][:first].any()
    assert 1 - 2 * step < force[first - 1] / peak <= 1
    assert force[first:] == approx(sliding, rel=1e-12)
    assert (way * slip[first:]).min() > 0


def test_no_more_than_the_whole_weight_comes_on_the_driven_wheels():
    run = pushed(REAR, lambda t: 6e4 * t, 1, 0.01, changes={"load_transfer": 1})
    assert run["tyre_force"][-1] == approx(0.85 * 0.9 * REAR.mass * G)


@pytest.mark.parametrize("step", [0.001, 0.01, 0.03])
@pytest.mark.parametrize("used", [0.3, 0.95])
@pytest.mark.parametrize("wheels", [0.002, 0.3, -2])
@each(SOIL)
def test_on_soil_a_pull_settles_at_its_slip_however_slowly_it_goes(car, wheels, used, step):
    pull = car.force_at(np.sign(wheels) * used * car.grip)
    slip = brentq(lambda s: car.friction_on_soil(s) - used * car.grip, 0, car.slip_at_grip)
    bench = car.bench(rolling_resistance=0)
    inputs = {"w2": wheels * car.gearing, "grip": car.grip, "drawbar": abs(pull)}
    assert bench.start(**inputs)["vehicle_speed"] == approx(wheels * (1 - slip), rel=1e-9)
    forces = [bench.step(step)["tyre_force"] for _ in range(40)]
    assert forces == approx([pull] * 40, rel=1e-6)


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("share", [0, 1e-4, 1, 10], ids="inertia*{}".format)
@each({"front": FRONT, "tractor": TRACTOR})
def test_spinning_wheels_of_any_inertia_are_stable_at_the_largest_step(car, share, delay):
    changes = {"wheel_inertia": share * car.wheel_inertia, "coupling_delay": delay}
    bench = car.bench(**changes)
    with pytest.raises(PowershiftError, match="largest safe step") as refusal:
        bench.model.prepare(bench.load.parameters, 1.0)
    step = float(str(refusal.value).split()[-2])
    sliding = car.force_at(car.grip * car.sliding_grip)
    run = pushed(car, lambda t: 2 * sliding, 400 * step, step, changes=changes, drawbar=3 * sliding)
    wheels = share * car.wheel_inertia / car.wheel_radius**2
    expected = sliding * (1 + wheels / (wheels + car.J2 * car.gearing**2))
    assert -run["M2"][-20:] * car.gearing == approx(expected, rel=1e-3)


@pytest.mark.parametrize("grade", [0.1, -0.1])
@each(ALL)
def test_the_brakes_hold_on_a_hill_with_no_creep(car, grade):
    run = pushed(car, lambda t: 0.0, 1, 0.01, grade=grade, brake=1)
    assert not run["distance"].any()
    assert not run["wheel_speed"].any()


@pytest.mark.parametrize("grade", [1, -1])
@each(ALL)
def test_on_too_steep_a_hill_it_slides_with_all_wheels_locked(car, grade):
    run = pushed(
        car, lambda t: 0.0, 1, 0.01, grade=grade, brake=1, changes={"max_brake_force": 1e7}
    )
    friction = car.sliding_grip * car.grip + car.rolling_resistance
    body = car.mass - car.wheel_inertia / car.wheel_radius**2
    downhill = car.mass * G * sin(atan(1)) * (1 - friction) / body
    assert not run["wheel_speed"].any()
    assert np.diff(run["vehicle_speed"])[-1] / 0.01 == approx(-grade * downhill, rel=1e-6)


@each(ALL)
def test_a_stop_on_locked_wheels_ends_at_rest_and_stays_there(car):
    run = pushed(car, lambda t: 0.0, 3, 0.01, speed=2, brake=1)
    stopped = np.flatnonzero(run["vehicle_speed"] == 0)
    assert run["vehicle_speed"].min() == 0
    assert stopped.tolist() == list(range(stopped[0], 301))
    assert run["distance"][-1] >= 2**2 / (2 * G * (car.grip + car.rolling_resistance)) * 0.9


def test_the_wheels_cannot_have_more_inertia_than_the_whole_vehicle():
    with pytest.raises(PowershiftError, match="wheel_inertia = 200 must be less than 117,"):
        FRONT.bench(wheel_inertia=200)
