"""The driven wheels on tyres that can slip. docs/working-machines.md has the equations.

All is in the road's terms: a wheel's speed is that of its tread, and its inertia is a mass. Three
frictions act, each by the paper's exact-torque method: the brakes on the driven wheels, the tyres
between those and the body, and on the body the other brakes, the rolling and the drawbar.
"""

from math import copysign, sqrt
from typing import NamedTuple

from ..kit.arithmetic import between, clamp
from ..kit.errors import PowershiftError
from . import vehicle
from .variables import Inputs, LoadParameters, State, Tyres

HALVINGS = 40  # they find the force on soil to 1e-12 of the grip
PASSES = 8  # the air's resistance and the slip that it causes depend on each other


class Conditions(NamedTuple):
    """What a step starts from, and what holds over it."""

    Ts: float
    speed: float
    wheel_speed: float
    grade: float
    grip: float
    drive: float  # the driveshaft's force if the step ends with no slip
    relief: float  # how much less that is for each m/s of slip at its end
    brake_limit: float  # on the driven wheels
    body_limit: float


class Motion(NamedTuple):
    """The speeds that a step ends with, and its three frictions."""

    speed: float
    wheel_speed: float
    tyre_force: float
    brake_force: float
    body_friction: float


def check(p: LoadParameters) -> None:
    if wheel_mass(p) >= p.mass:
        most = p.mass * p.wheel_radius * p.wheel_radius
        raise PowershiftError(
            f"wheel_inertia = {p.tyres[0].wheel_inertia:g} must be less than {most:g}, which is "
            "mass * wheel_radius^2: the mass includes the wheels' inertia"
        )


def wheel_mass(p: LoadParameters) -> float:
    return p.tyres[0].wheel_inertia / (p.wheel_radius * p.wheel_radius)


def slip_of(wheel_speed: float, speed: float) -> float:
    """Return a share from -1 to 1, with the sign of the force that it gives."""
    faster = max(abs(wheel_speed), abs(speed))
    return clamp((wheel_speed - speed) / faster, 1.0) if faster else 0.0


def weight_on_road(p: LoadParameters, grade: float) -> float:
    return p.mass * vehicle.GRAVITY / sqrt(1.0 + grade * grade)


def wheel_load(tyres: Tyres, weight: float, force: float) -> float:
    """Return the part of the weight that is on the driven wheels while they give this force."""
    return min(max(tyres.driven_share * weight + tyres.load_transfer * force, 0.0), weight)


def traction(tyres: Tyres, weight: float, friction: float) -> float:
    """Solve force = friction * wheel_load(force). Both are negative for a force to the rear."""
    untransferred = 1.0 - friction * tyres.load_transfer
    if untransferred <= tyres.driven_share:  # the other wheels lift
        return friction * weight
    return friction * weight * tyres.driven_share / untransferred


def built_up(tyres: Tyres, slip: float) -> float:
    """Return the share of the grip that soil gives at this slip: a parabola up to its peak."""
    share = min(abs(slip) / tyres.slip_at_grip, 1.0)
    return share * (2.0 - share)


def left_over(tyres: Tyres, slip: float) -> float:
    """Return the share of the grip that soil keeps beyond its peak."""
    beyond = max(abs(slip) - tyres.slip_at_grip, 0.0) / (1.0 - tyres.slip_at_grip)
    return between(1.0, tyres.sliding_grip, beyond)


def steady_ratio(
    p: LoadParameters, speed: float, grade: float, drawbar: float, grip: float
) -> float:
    """Return the wheels' speed over the vehicle's, as it keeps this speed with no brake."""
    tyres, friction = p.tyres[0], vehicle.friction_limit(p, 0.0, grade) + drawbar
    force = vehicle.resistance(p, speed, grade) + copysign(friction, speed)
    most = grip * wheel_load(tyres, weight_on_road(p, grade), force)
    used = abs(force) / most if abs(force) < most else 1.0
    slip = tyres.slip_at_grip * (1.0 - sqrt(1.0 - used))  # the inverse of built_up
    return 1.0 / (1.0 - slip) if force * speed > 0.0 else 1.0 - slip


def start(p: LoadParameters, s: State, u: Inputs, brake: float, assist: float) -> None:
    """The wheels roll with w2, and on soil the vehicle lags by the slip of a steady speed."""
    wheels = s.wheels[0]
    wheels.wheel_speed = u.w2 / vehicle.radians_per_metre(p)
    speed = wheels.wheel_speed
    for _ in range(PASSES):
        speed = wheels.wheel_speed / steady_ratio(p, speed, u.grade, u.drawbar, u.roads[0].grip)
    vehicle.start(p, s, u, speed, brake, assist)
    wheels.wheel_slip, wheels.tyre_force = slip_of(wheels.wheel_speed, speed), 0.0
    if speed:
        wheels.tyre_force = s.road_torque * vehicle.radians_per_metre(p)


def roll(p: LoadParameters, s: State, u: Inputs, brake: float, assist: float, Ts: float) -> None:
    wheels, gearing = s.wheels[0], vehicle.radians_per_metre(p)
    slip_speed = wheels.wheel_speed - s.vehicle_speed
    torque = vehicle.held_torque(p, s, u, Ts)
    # A light wheel would swing on the driveshaft, so the shaft feels the slip at the step's end.
    relief = vehicle.shaft_impedance(p, Ts) * gearing * gearing
    drive = torque * gearing + relief * slip_speed
    brake_limit = p.tyres[0].driven_share * brake * p.max_brake_force
    unbraked = vehicle.friction_limit(p, 0.0, u.grade) + u.drawbar
    body_limit = unbraked + other_brakes(p, s, u, brake)
    c = Conditions(
        Ts, s.vehicle_speed, wheels.wheel_speed, u.grade, u.roads[0].grip, drive, relief,
        brake_limit, body_limit,
    )  # fmt: skip
    end = on_soil(p, c) if p.tyres[0].slip_at_grip else on_a_hard_road(p, c)

    new_slip_speed = end.wheel_speed - end.speed
    torque -= relief * (new_slip_speed - slip_speed) / gearing
    vehicle.advance(p, s, u, torque, assist, end.speed, end.brake_force + end.body_friction, Ts)
    slid = Ts * 0.5 * (slip_speed + new_slip_speed)
    s.wheel_angle += gearing * slid
    wheels.tyre_loss += end.tyre_force * slid
    wheels.wheel_speed, wheels.wheel_slip = end.wheel_speed, slip_of(end.wheel_speed, end.speed)
    wheels.tyre_force, wheels.wheel_brake_force = end.tyre_force, end.brake_force


def other_brakes(p: LoadParameters, s: State, u: Inputs, brake: float) -> float:
    """Return the most force of the undriven wheels, which lock if their brakes pass their grip."""
    tyres, weight = p.tyres[0], weight_on_road(p, u.grade)
    asked = (1.0 - tyres.driven_share) * brake * p.max_brake_force
    most = u.roads[0].grip * (weight - wheel_load(tyres, weight, s.wheels[0].tyre_force))
    if asked <= most:
        return asked
    return tyres.sliding_grip * most if s.vehicle_speed else most


def on_a_hard_road(p: LoadParameters, c: Conditions) -> Motion:
    """The tyres stick if the exact force for that is within their grip, and else they slide."""
    tyres, weight, stuck = p.tyres[0], weight_on_road(p, c.grade), sticking(p, c)
    peak = copysign(c.grip, stuck.tyre_force)
    sliding = tyres.sliding_grip * peak
    slides_on = (c.wheel_speed - c.speed) * stuck.tyre_force > 0.0
    if abs(stuck.tyre_force) <= abs(traction(tyres, weight, sliding if slides_on else peak)):
        return stuck
    return slipping(p, c, traction(tyres, weight, sliding))


def on_soil(p: LoadParameters, c: Conditions) -> Motion:
    """Find the force that the slip at the step's end gives. That is stable down to rest.

    More force leaves less slip, and the force that sticks leaves none, so one root lies between.
    """
    tyres, weight, stuck = p.tyres[0], weight_on_road(p, c.grade), sticking(p, c)
    friction = copysign(c.grip, stuck.tyre_force)
    friction *= left_over(tyres, slip_of(c.wheel_speed, c.speed))
    most = traction(tyres, weight, friction)
    if not stuck.speed and abs(stuck.tyre_force) <= abs(most):
        return stuck  # at rest, the least motion would be a full slip
    too_little, too_much = 0.0, clamp(stuck.tyre_force, abs(most))
    for _ in range(HALVINGS):
        force = 0.5 * (too_little + too_much)
        end = slipping(p, c, force)
        share = built_up(tyres, slip_of(end.wheel_speed, end.speed))
        if abs(force) < abs(traction(tyres, weight, share * friction)):
            too_little = force
        else:
            too_much = force
    return slipping(p, c, too_much)


def sticking(p: LoadParameters, c: Conditions) -> Motion:
    """Return the step that ends with no slip, whatever force that takes of the tyres."""
    inertia = wheel_mass(p) / c.Ts
    drive = c.drive + inertia * (c.wheel_speed - c.speed)
    limit = c.brake_limit + c.body_limit
    speed, friction = vehicle.move(p, c.speed, drive, limit, c.grade, c.Ts)
    unbraked = c.drive - inertia * (speed - c.wheel_speed)
    # At rest the frictions could share the load in many ways. This one spares the tyres most.
    brake_force = min(max(unbraked, friction - c.body_limit), friction + c.body_limit)
    brake_force = clamp(brake_force, c.brake_limit)
    return Motion(speed, speed, unbraked - brake_force, brake_force, friction - brake_force)


def slipping(p: LoadParameters, c: Conditions, tyre_force: float) -> Motion:
    """Return the step in which the tyres give this force."""
    wheel_inertia, body_inertia = wheel_mass(p) / c.Ts, (p.mass - wheel_mass(p)) / c.Ts
    stop_body = tyre_force - vehicle.resistance(p, c.speed, c.grade) + body_inertia * c.speed
    friction = clamp(stop_body, c.body_limit)
    speed = (stop_body - friction) / body_inertia
    stop_wheels = c.drive + c.relief * speed - tyre_force + wheel_inertia * c.wheel_speed
    brake_force = clamp(stop_wheels, c.brake_limit)
    wheel_speed = (stop_wheels - brake_force) / (wheel_inertia + c.relief)
    return Motion(speed, wheel_speed, tyre_force, brake_force, friction)
