"""A seeded family of cars and cycles, and what none of them may do."""

import shutil
from functools import partial

import numpy as np
from scipy.ndimage import find_objects, label, maximum_filter1d, minimum_filter1d

import powershift_fmu

RPM = np.pi / 30
OPEN, IN_GEAR = 0, 1  # the controller's phases; the higher ones are those of a shift

# The same bits as the Python FMUs give, sooner.
drive = partial(powershift_fmu.drive, native=bool(shutil.which("cc")))


def random_car(rng, electric=False):
    """From a 900 kg car to a 12 t truck. Half have the standard car's soft driveshaft."""
    mass = 900 * (12000 / 900) ** rng.random()
    size, radius = mass / 1400, 0.3 + 0.15 * np.log(mass / 900) / np.log(12000 / 900)
    first, final, lag = rng.uniform(7, 25), rng.uniform(1, 5), rng.choice([0, 0.05, 0.1, 0.15])
    # Enough torque to climb 25 % at least.
    torque = max(280 * size**0.6 * rng.uniform(0.6, 1.3), 4 * mass * radius / first)
    stiffness = rng.choice([3000, 12000]) * size * (radius / 0.33) ** 2
    gearbox = {
        "J1": 0.1 * torque / 280 * rng.uniform(0.6, 2),
        "J2": rng.uniform(0.3, 1) * size * (2.5 / final) ** 1.5,
    }
    gearbox |= {
        "Ra": first / final,
        "Rb": first / final / rng.uniform(1.3, 2),
        "lag_a": lag,
        "lag_b": lag,
    }
    gearbox |= {
        f"{name}_{c}": x * size
        for name, x in (("heat_capacity", 900), ("cooling", 90))
        for c in "ab"
    }
    load = {
        "mass": mass, "final_drive": final, "wheel_radius": radius, "peak_torque": torque,
        "drag_area": 0.65 * size**0.9, "max_brake_force": mass * rng.uniform(6, 9),
        "shaft_stiffness": stiffness, "shaft_damping": stiffness * rng.uniform(0.003, 0.008),
    }  # fmt: skip
    if electric:
        load |= {"peak_power": torque * rng.uniform(350, 600), "max_speed": rng.uniform(900, 1600)}
    else:
        limit = (6500 if mass < 3500 else rng.uniform(2800, 4500)) * RPM
        load |= {"idle_torque": 0.65 * torque, "rev_limit_torque": 0.8 * torque, "rev_limit": limit}
        load |= {"peak_torque_speed": 0.6 * limit, "idle_speed": rng.uniform(650, 900) * RPM}
        load |= {"engine_friction": 12 * torque / 280, "engine_damping": 0.04 * torque / 280}
    table = "ElectricVehicle" if electric else "EngineVehicle"
    top = load.get("rev_limit", load.get("max_speed")) * radius / (final * gearbox["Rb"])
    return gearbox | {f"{table}.{name}": x for name, x in load.items()}, min(top, 42)


def random_cycle(rng, top):
    """A crawl, a climb through the gears, a gentle stop, another launch and a hard stop."""
    crawl, fast, again = (top * rng.uniform(*x) for x in ((0.06, 0.25), (0.6, 0.85), (0.15, 0.7)))
    rise, fall = fast / rng.uniform(0.6, 1.5), fast / rng.uniform(0.7, 2)
    legs = [(2, 0), (4, crawl), (10, crawl), (rise, fast), (6, fast), (fall, 0), (3, 0)]
    legs += [
        (again / rng.uniform(0.8, 2), again),
        (5, again),
        (again / rng.choice([5, 9, 100]), 0),
        (8, 0),
    ]
    durations, speeds = np.transpose([(0, 0), *legs])
    return {
        "time": durations.cumsum(),
        "speed": speeds,
        "grade": np.full(12, rng.choice([-0.08, 0, 0, 0.05, 0.12])),
    }


def most_force(parameters, speed):
    """At the road, in the best gear, from the manual's full-load curves. A clutch may slip."""
    car = {name.rpartition(".")[2]: x for name, x in parameters.items()}
    forces = [0.0]
    for ratio in (car["Ra"], car["Rb"]):
        leverage = ratio * car["final_drive"] / car["wheel_radius"]
        w = max(speed * leverage, 1e-9)
        if "peak_power" in car:
            top, torque = car["max_speed"], min(car["peak_torque"], car["peak_power"] / w)
        else:
            top, peak, w = car["rev_limit"], car["peak_torque_speed"], max(w, car["idle_speed"])
            end, at_end = (
                (car["idle_speed"], car["idle_torque"])
                if w < peak
                else (top, car["rev_limit_torque"])
            )
            torque = (
                car["peak_torque"]
                + (at_end - car["peak_torque"]) * ((w - peak) / (end - peak)) ** 2
            )
        forces.append(leverage * torque * np.clip((top - w) / (0.05 * top), 0, 1))
    return max(forces)


def share_as_good_as_possible(run, parameters):
    """The time within 2 mph of the cycle, or else of a point mass that has the same power."""
    car = {name.rpartition(".")[2]: x for name, x in parameters.items()}
    every = round(0.1 / run["time"][1])
    target, grade, speed = (run[n][::every] for n in ("target_speed", "grade", "vehicle_speed"))
    best = [target[0]]
    for wanted, rise in zip(target[1:], grade[1:], strict=True):
        road = car["mass"] * 9.81 * (rise + 0.01) / np.hypot(1, rise)
        spare = 0.95 * most_force(parameters, best[-1]) - road
        spare -= 0.6 * car["drag_area"] * best[-1] ** 2
        best.append(min(wanted, best[-1] + 0.1 * spare / (1.1 * car["mass"])))
    low, high = minimum_filter1d(best, 21) - 0.894, maximum_filter1d(target, 21) + 0.894
    return np.mean((low <= speed) & (speed <= high))


def most_within(times, seconds):
    return max((np.searchsorted(times, t + seconds) - k for k, t in enumerate(times)), default=0)


def stretches(condition):
    """The rows of each stretch in which it holds, as slices."""
    return [rows for (rows,) in find_objects(label(condition)[0])]


def input_speed(run):
    source = run.wiring.get("EngineVehicle.w1") or run.wiring["ElectricVehicle.w1"]
    return run[source.removeprefix("Gearbox.")]


def stall_times(run):
    """When the engine falls to its stall speed with the ignition on."""
    if "EngineVehicle.stall_speed" not in run.parameters:  # an electric car
        return []
    is_dead = input_speed(run) <= run.parameters["EngineVehicle.stall_speed"]
    dies = np.diff(is_dead.astype(int), prepend=0) > 0
    return run["time"][dies & (run.get("ignition", 1) > 0)].tolist()


def longest_shift(run):
    """The longest time that the controller shifts, or that a gear is lost well above a launch."""
    time, idle = run["time"], run.parameters.get("EngineVehicle.idle_speed", 0)
    is_driven = (run["throttle"] > 0) & (input_speed(run) > 1.5 * idle)
    shifting = stretches(run["phase"] > IN_GEAR)
    lost = [rows for rows in stretches(run["gear"] == 0) if rows.start and is_driven[rows.start]]
    steps = max((rows.stop - rows.start + 1 for rows in shifting + lost), default=0)
    return steps * (time[1] - time[0])


def faults(run):
    """Judged from the signals, and not by the run's own verdict."""
    time, found, step = run["time"], [], run["time"][1] - run["time"][0]
    moving = np.abs(run["vehicle_speed"]) > 0.3
    if stalls := stall_times(run):
        found.append(f"stall at {stalls[0]:.2f}")
    for name in (name for name in run if "locked" in name):
        locks = time[1:][(np.diff(run[name].astype(int)) > 0) & moving[1:]]
        if most_within(locks, 1.5) > 2:
            found.append(f"{name} chatters near {locks[np.argmin(locks[2:] - locks[:-2])]}")
    openings = time[1:][(run["phase"][1:] == OPEN) & (run["phase"][:-1] != OPEN)]
    if most_within(openings, 2.0) > 1:
        found.append(f"it opens again and again: {openings}")
    if (seconds := longest_shift(run)) >= 5:
        found.append(f"a shift drags on for {seconds:.2f} s")

    # Shuffle: the swing about the half-second mean, from one two seconds to the next, in gear.
    width, window = round(0.5 / step), round(2 / step)
    swing = np.abs(
        run["acceleration"] - np.convolve(run["acceleration"], np.ones(width) / width, "same")
    )
    quiet = (
        (run["phase"] == IN_GEAR)
        & moving
        & (run["throttle"] < 1)
        & (np.abs(np.gradient(np.gradient(run["target_speed"]))) < 1e-9)
    )
    for name in (name for name in run if name.startswith("lockup.command")):
        quiet &= np.gradient(run[name]) == 0
    for first in range(window // 2, len(time) - 3 * window, window // 2):
        if quiet[first - window // 2 : first + 2 * window + window // 2].all():
            early, late = swing[first : first + 2 * window].reshape(2, -1).max(axis=1)
            if late > max(early, 0.1):
                found.append(f"shuffle grows at {time[first]}: {early:.2f} to {late:.2f}")

    if "w1" in run and (idle := run.parameters.get("EngineVehicle.idle_speed")):
        could = (
            (run.parameters["Ra"] * run["w2"] > 1.25 * idle) & (run["Kca"] > 0) & (run["gear"] == 0)
        )
        could &= run["throttle"] < 0.95
        if np.convolve(could, np.ones(2 * window), "valid").max() == 2 * window:
            found.append("the launch clutch slips for 4 s although it could lock")
        if ((run["gear"] == 3) & moving).any():
            found.append("a tie-up")
    if (run["vehicle_speed"] * run["direction"])[run["target_speed"] >= 0].min() < -0.15 and run[
        "direction"
    ].min() > 0:
        found.append(f"it rolls back at {time[run['vehicle_speed'].argmin()]}")
    return found
