"""Every template with a car, loaded and sent up hills, and a judge that knows only the files."""

import numpy as np
import tomli

from cars import IN_GEAR, OPEN, RPM, input_speed, most_within, stretches
from powershift_fmu import Driveline
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from powershift_fmu.units import in_si
from support import ROOT

G = 9.80665
DRIVABLE = (
    "two-speed", "eight-speed", "four-speed", "dual-clutch", "shuttle", "electric-two-speed",
    "hydraulic-two-speed", "truck", "parallel-hybrid", "power-split",
)  # fmt: skip
SIX_SPEED = ROOT / "tests" / "data" / "cars" / "six-speed.toml"  # all of it hydraulic
FAMILY = (*DRIVABLE, SIX_SPEED)
PEDAL_OFFSETS = {
    "disturbances.throttle.signal": "throttle", "disturbances.throttle.offset": "0.5 %",
    "disturbances.brake.signal": "brake", "disturbances.brake.offset": "0.5 %",
}  # fmt: skip
UNITS = {"mass": "kg", "peak_power": "W", "max_speed": "rad/s", "max_brake_force": "N"}
UNITS |= dict.fromkeys(("idle_speed", "peak_torque_speed", "rev_limit"), "rad/s")
USUAL = {
    "mass": 1400, "final_drive": 2.5, "wheel_radius": 0.33, "drag_area": 0.65, "idle_torque": 180,
    "rolling_resistance": 0.01, "peak_torque": 280, "rev_limit_torque": 220,
    "idle_speed": 800 * RPM, "peak_torque_speed": 4000 * RPM, "rev_limit": 6500 * RPM,
    "max_brake_force": 12000,
}  # fmt: skip

# One clutch and synchronisers, so each shift goes through neutral. Its output turns backwards.
MANUAL = {
    "name": "Manual", "input": "engine", "output": "out",
    "shafts": {"engine": {"inertia": 0.15}, "main": {"inertia": 0.006}, "out": {"inertia": 0.3}},
    "clutches": {"K": {"a": "engine", "b": "main"}} | {
        f"S{gear}": {"a": "main", "b": "out", "ratio": ratio, "peak": 25}
        for gear, ratio in {"R": 3.3, 1: -3.5, 2: -2.0, 3: -1.3}.items()
    },
    "gears": {gear: ["K", f"S{gear}"] for gear in "R123"},
    "EngineVehicle": {"final_drive": 3.8},
}  # fmt: skip


def template(name):
    file = TEMPLATE_FOLDER / f"{name}.toml" if isinstance(name, str) else name
    return tomli.loads(file.read_text())


class Vehicle:
    """A point mass with the full-load curves of the manual. Hybrids count their engine alone."""

    def __init__(self, model, rng):
        document = template(model)
        self.table = "ElectricVehicle" if "ElectricVehicle" in document else "EngineVehicle"
        given = {k: x for k, x in document[self.table].items() if k != "loss_map"}
        self.full_load = [(in_si(w, "rad/s", "speed"), x) for w, x in given.pop("full_load", ())]
        self.car = USUAL | {k: in_si(x, UNITS.get(k, "1"), k) for k, x in given.items()}
        laden = rng.uniform(0.35, 1) if model == "truck" else rng.uniform(0.9, 1.8)
        self.settings = {
            f"{self.table}.{k}": laden * self.car[k] for k in ("mass", "max_brake_force")
        }
        self.car["mass"] *= laden
        gears = Driveline(model).gears
        self.gears = [(f.ratio, f.efficiency) for g, f in gears.items() if not g.startswith("R")]
        self.gears = self.gears or [(3.3, 1), (2.4, 1)]  # a power split's motor allows about these

    def torque(self, w):
        car = self.car
        if self.table == "ElectricVehicle":
            return min(car["peak_torque"], car["peak_power"] / max(w, 1)) * (
                w < 0.93 * car["max_speed"]
            )
        if self.full_load:
            return np.interp(w, *np.transpose(self.full_load)) * (w < 0.93 * self.full_load[-1][0])
        w, peak = max(w, car["idle_speed"]), car["peak_torque_speed"]
        end, at_end = (
            ("idle_speed", "idle_torque") if w < peak else ("rev_limit", "rev_limit_torque")
        )
        fall = (car["peak_torque"] - car[at_end]) * ((w - peak) / (car[end] - peak)) ** 2
        return (car["peak_torque"] - fall) * (w < 0.93 * car["rev_limit"])

    def leverage(self, ratio):
        return ratio * self.car["final_drive"] / self.car["wheel_radius"]

    def force(self, speed, gears=None):
        return max(
            self.torque(speed * self.leverage(r)) * self.leverage(r) * efficiency
            for r, efficiency in gears or self.gears
        )

    def resistance(self, speed, grade, drawbar):
        car = self.car
        slope = car["mass"] * G * (grade + car["rolling_resistance"]) / np.hypot(1, grade)
        return slope + 0.6 * car["drag_area"] * speed**2 + drawbar

    def top_speed(self, grade, drawbar, reserve):
        """The highest that it can reach from rest, with force to spare all the way."""
        speed = 0.0
        while speed < 33 and self.force(speed) > reserve * self.resistance(speed, grade, drawbar):
            speed += 0.05
        return speed


def climb(vehicle, rng):
    """A hill start, or a pull on the level, and then a long time at a speed that a gear allows."""
    pull = rng.uniform(0.15, 0.6) * vehicle.force(0)
    weight = vehicle.car["mass"] * G
    share = rng.choice([0, 0.5, 1])  # of the pull that is the hill's
    grade, drawbar = (
        min(np.tan(np.arcsin(min(share * pull / weight, 0.9))), 0.3),
        (1 - share) * pull,
    )
    speed = rng.uniform(0.5, 1) * vehicle.top_speed(grade, drawbar, 1.15)
    speed = max(speed, 1.3 * vehicle.car["idle_speed"] / vehicle.leverage(vehicle.gears[0][0]))
    spare = [
        vehicle.force(v) - vehicle.resistance(v, grade, drawbar) for v in np.linspace(0, speed, 20)
    ]
    rise = min(max(1.5 * speed * vehicle.car["mass"] / np.mean(spare), 5), 120)
    time = np.cumsum([0, 2, rise, 70])
    return {"time": time, "speed": [0, 0, speed, speed], "grade": grade, "drawbar": drawbar}


def climb_faults(run, cycle):
    """From the signals: the gears that locked, the speed, and the engine's speed."""
    time, speed, found = run["time"], run["vehicle_speed"], []
    last = time > time[-1] - 30
    if (reached := speed[last].min() / cycle["speed"][-1]) < 0.93:
        found.append(f"it reaches only {reached:.0%} of the speed")
    locked = np.flatnonzero(run["gear"])
    steps = np.diff(run["gear"][locked])
    at, ways = time[locked[1:]][steps != 0], np.sign(steps[steps != 0])
    if most_within(at[1:][np.diff(ways) != 0], 30) > 2:
        found.append(f"it hunts: {run['gear'][locked[1:]][steps != 0]}")
    if speed.min() < -0.15 or (speed[np.argmax(speed > 0.5 * speed.max()) :] < 0.05).any():
        found.append("it rolls back, or stops")
    if "fuel" in run and "ignition" not in run and input_speed(run).min() < 400 * RPM:
        found.append("it stalls")
    return found


def trip(vehicle, rng):
    """From rest up through the gears, a cruise, a slower one, another pull, and a stop."""
    grade = rng.choice([-0.02, 0, 0.03])
    grade = grade if vehicle.top_speed(grade, 0, 1.5) > 3 else 0  # too steep for its engine alone
    fast = rng.uniform(0.5, 0.9) * vehicle.top_speed(grade, 0, 1.5)
    slow = rng.uniform(0.3, 0.6) * fast
    spare = (vehicle.force(fast) - vehicle.resistance(fast, grade, 0)) / vehicle.car["mass"]
    rising, falling = min(rng.uniform(0.5, 1.2) * spare, 2), rng.uniform(0.6, 1.5)
    legs = [(2, 0), (fast / rising, fast), (8, fast), ((fast - slow) / falling, slow), (8, slow)]
    legs += [((fast - slow) / rising, fast), (8, fast), (fast / falling, 0), (4, 0)]
    durations, speeds = np.transpose([(0, 0), *legs])
    return {"time": durations.cumsum(), "speed": speeds, "grade": grade}


def real_signals(run, rng):
    """Noise and delay on each shaft speed and slip that the controller reads, and pedal offsets."""
    settings = dict(PEDAL_OFFSETS)
    for sink in run.wiring:
        part, _, name = sink.partition(".")
        is_a_speed = name in ("w1", "w2") or name.endswith((".speed", ".slip"))
        if part == "ShiftController" and is_a_speed:
            seed = int(rng.integers(1e6))
            keys = {"signal": name, "noise": "3 rpm", "delay": "10 ms", "seed": seed}
            table = f"disturbances.{name.replace('.', '_')}"
            settings |= {f"{table}.{key}": x for key, x in keys.items()}
    return settings


def gears_taken(run):
    """The gears that the gearbox itself locked, in their order."""
    locked = run["gear"][run["gear"] != 0]
    return locked[np.diff(locked, prepend=0) != 0].astype(int).tolist()


def failed_shifts(run, model):
    """When the controller aimed at a gear that it then gave up, or took over 5 s to lock."""
    time, phase, aim, found = run["time"], run["phase"], run["target_gear"], []
    document = template(model)
    freewheels = set(document.get("freewheels", ()))
    for rows in stretches(phase > IN_GEAR):
        first, end = rows.start, rows.stop
        if end + 10 >= len(time) or phase[first - 1] != IN_GEAR:
            continue
        is_coasting = not run["throttle"][end]
        overruns = is_coasting and freewheels.intersection(document["gears"][str(aim[end])])
        is_locked = overruns or aim[end] in run["gear"][end - 1 : end + 10]
        is_done = is_locked and aim[end] != aim[first - 1]
        is_stopping = is_coasting and phase[end] == OPEN
        if time[end] - time[first] > 5 or not (is_done or is_stopping):
            found.append(float(time[first]))
    return found


def share_of_the_limit(run):
    values = run.parameters
    limit = values.get("EngineVehicle.rev_limit") or values["ElectricVehicle.max_speed"]
    return input_speed(run).max() / limit


def rpm_backwards(run):
    """The most at any instant. A stopped engine rocks a little as the shafts wind up."""
    return -input_speed(run).min() / RPM
