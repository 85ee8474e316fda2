"""The controller's values for a car. For the standard car they are the declared ones."""

from math import pi, sqrt

import numpy as np

from ...model.car import vehicle
from ...model.car.engine import friction
from ...model.car.variables import Engine, LoadParameters
from ...model.control.variables import FULL_LOAD_POINTS, Parameters
from ..load.load import Load
from .plant import Plant

STANDARD, STANDARD_ENGINE = Parameters(), Engine()

# A motor's map, as shares of its top speed: upshifts and downshifts, with no and with full pedal.
MOTOR_MAP = 0.35, 0.85, 0.2, 0.6
MOTOR_MATCHING = 0.6  # of its peak torque
SLOWEST_HANDOVER = 0.3  # s, for a car that shuffles slowly
WIDE_STEP = 2.0  # between two gears
MANY_GEARS = 0.875  # with more than two, an upshift with no pedal lands this much lower


def shuffle_frequency(plant: Plant, car: LoadParameters) -> float:
    """Return the lowest one, in rad/s: the whole gearbox against the car, in its lowest gear."""
    ratio = max(map(abs, plant.ratios.values()))
    rotating = plant.for_controller["J1"] * ratio**2 + car.J2
    rolling = car.mass / vehicle.radians_per_metre(car) ** 2
    return sqrt(vehicle.shaft(car)[0] * (1 / rotating + 1 / rolling))


def tuned(plant: Plant, car: LoadParameters) -> dict[str, float]:
    copies = plant.for_controller
    lag = max(plant.lags.values(), default=0.0)
    period = 2 * pi / shuffle_frequency(plant, car)
    values = {
        "torque_phase_time": max(
            STANDARD.torque_phase_time, 3 * lag, min(0.6 * period, SLOWEST_HANDOVER)
        ),
        "braking_rate": round(
            car.max_brake_force / car.mass * abs(vehicle.radians_per_metre(car)), 0
        ),
        "settling_time": max(STANDARD.settling_time, 0.45 * period),
    }
    if not car.engines:
        peak, top = car.motors[0].peak_torque, car.motors[0].max_speed
        up_light, up_full, down_light, down_full = (share * top for share in MOTOR_MAP)
        values |= {"launch_speed": 0.1 * top, "inertia_torque": MOTOR_MATCHING * peak}
        values |= {"trim_share": 1.0}
    else:
        engine = car.engines[0]
        peak = max(engine.idle_torque, engine.peak_torque, engine.rev_limit_torque)
        step, usual_step = copies["Ra"] / copies["Rb"], STANDARD.Ra / STANDARD.Rb
        has_many = sum(gear > 0 for gear in plant.ratios) > 2
        landing = MANY_GEARS if has_many else 1.0
        up_full, down_full = (
            _like(engine, x) for x in (STANDARD.upshift_full_pedal, STANDARD.downshift_full_pedal)
        )
        up_light = min(
            step * _like(engine, landing * STANDARD.upshift_no_pedal / usual_step), 0.95 * up_full
        )
        down_light = min(
            step * _like(engine, STANDARD.downshift_no_pedal / usual_step), 0.9 * up_light
        )
        down_full = max(down_full, 1.05 * down_light)
        values["launch_speed"] = _like(engine, STANDARD.launch_speed)
        values["inertia_torque"] = STANDARD.inertia_torque * peak / STANDARD_ENGINE.peak_torque
        # As in today's automatics, the engine helps, and the shifts are quicker. A two-speed with
        # the paper's narrow step does without.
        helps = 1.0 if has_many else float(np.interp(step, (usual_step, WIDE_STEP), (0, 1)))
        values |= {"trim_share": helps, "inertia_torque": (1 + helps) * values["inertia_torque"]}
    values |= {
        "clamp_torque": STANDARD.clamp_torque
        * (peak + _motors_torque(plant, car))
        / STANDARD_ENGINE.peak_torque,
        "upshift_no_pedal": up_light,
        "upshift_full_pedal": up_full,
        "downshift_no_pedal": down_light,
        "downshift_full_pedal": down_full,
    }
    return {name: x for name, x in values.items() if abs(x - getattr(STANDARD, name)) > 1e-9}


def _motors_torque(plant: Plant, car: LoadParameters) -> float:
    """Return what further motors can add at the input, where the clutches must hold it too."""
    couplings = () if plant.table.hybrid.is_split else plant.table.hybrid.motors
    further = car.motors[len(car.motors) - len(couplings) :]
    return sum(abs(x.per_input) * y.peak_torque for x, y in zip(couplings, further, strict=True))


def _like(engine: Engine, speed: float) -> float:
    """Return the speed that lies between idle and the limit as this one does for the standard."""
    idle, limit = STANDARD_ENGINE.idle_speed, STANDARD_ENGINE.rev_limit
    return engine.idle_speed + (speed - idle) / (limit - idle) * (
        engine.rev_limit - engine.idle_speed
    )


def known_car(load: Load) -> dict[str, float]:
    """Return the controller's copies of what the load has."""
    car, layout = load.parameters, load.model.layout
    gearing = abs(vehicle.radians_per_metre(car))
    if load.is_electric:
        idle_speed, rev_limit, lag = 0.0, car.motors[0].max_speed, car.motors[0].torque_lag
        drag = load.full_load(0.5 * rev_limit)
    else:
        engine = car.engines[0]
        idle_speed, rev_limit, lag = engine.idle_speed, engine.rev_limit, engine.torque_lag
        drag = friction(layout, engine, 0.5 * (idle_speed + rev_limit))
    speeds = np.linspace(idle_speed, rev_limit, FULL_LOAD_POINTS).tolist()
    values = {
        "idle_speed": idle_speed,
        "rev_limit": rev_limit,
        "is_electric": float(load.is_electric),
        "source_lag": lag,
        "source_drag": max(drag, 0.0),
        "car_inertia": car.mass / gearing**2,
        "shaft_stiffness": vehicle.shaft(car)[0],
        "radians_per_metre": gearing,
    }
    values |= {f"full_load_{n}.torque": max(load.full_load(w), 0.0) for n, w in enumerate(speeds)}
    values |= {f"{name}.max_speed": x.parameters.max_speed for name, x in load.motors.items()}
    return values | ({"brake_torque": car.max_brake_force / gearing} if load.motors else {})
