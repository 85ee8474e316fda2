"""All motors of the load, on one battery. What one generates, another may use."""

from math import inf

from . import battery, electric_drive, motor, vehicle
from .layout import Layout
from .motor import Range
from .variables import Inputs, LoadParameters, State


def speed_of(u: Inputs, k: int) -> float:
    """Motor 0 of an electric car drives the gearbox's input, and alone has a selector."""
    return u.w1 if k < len(u.selectors) else u.motors[k - len(u.selectors)].speed


def step(
    layout: Layout, p: LoadParameters, s: State, u: Inputs, accessories: float, Ts: float
) -> float:
    """Return what is left of the brake pedal. With Ts = 0, settle for these inputs."""
    supply = Range(-inf, inf)
    for n, pack in enumerate(p.packs):
        supply = battery.power_range(layout, pack, s.packs[n].charge)
        s.packs[n].limiting = False
    supplied = min(accessories, supply.most)
    budget = Range(supply.least - supplied, supply.most - supplied)

    brake = u.brake
    for k in range(len(p.motors)):
        left = follow(layout, p, s, u, k, budget, Ts)
        brake = min(brake, left)
    if len(p.packs):
        for k in reversed(range(len(p.motors))):
            keep_within(layout, p, s, u, k, budget)

    power = total_power(s) + supplied
    for n, pack in enumerate(p.packs):
        power = battery.draw(layout, pack, s.packs[n], power, Ts)
    s.batteries[0].battery_energy += Ts * power
    s.batteries[0].recovered_energy += max(-Ts * power, 0.0)
    return brake


def total_power(s: State) -> float:
    power = 0.0
    for state in s.motors:
        power += state.power
    return power


def power_left_for(s: State, k: int, budget: Range) -> Range:
    """Return the power that the other motors leave for this one."""
    others = total_power(s) - s.motors[k].power
    return Range(min(budget.least - others, 0.0), max(budget.most - others, 0.0))


def follow(
    layout: Layout, p: LoadParameters, s: State, u: Inputs, k: int, budget: Range, Ts: float
) -> float:
    """Move a motor's torque towards what is asked of it, and return the friction brake's pedal."""
    motor_p, state, speed = p.motors[k], s.motors[k], speed_of(u, k)
    # Under the pedals, the brake blending applies `regeneration`.
    braking_share = 1.0 if follows_pedals(u, k) else motor_p.regeneration
    allowed = motor.torque_range(layout, k, motor_p, speed, braking_share)
    demand, brake = asked(layout, p, s, u, k, allowed, Ts)
    for pack in s.packs:
        power, unlimited = power_left_for(s, k, budget), demand
        least = motor.affordable(layout, k, motor_p, speed, allowed.least, power)
        most = motor.affordable(layout, k, motor_p, speed, allowed.most, power)
        if least > allowed.least or most < allowed.most:
            allowed = Range(least, most)
            demand, brake = asked(layout, p, s, u, k, allowed, Ts)
        pack.limiting = pack.limiting or demand != unlimited

    state.least_torque, state.most_torque = allowed.least, allowed.most
    lag = motor_p.torque_lag
    lagging = (state.torque - demand) * lag / (lag + Ts) if Ts else 0.0
    state.torque = demand + lagging
    state.power = motor.electrical_power(layout, k, motor_p, speed, state.torque)
    return brake


def follows_pedals(u: Inputs, k: int) -> bool:
    return k < len(u.selectors) and not u.follows_request


def asked(
    layout: Layout, p: LoadParameters, s: State, u: Inputs, k: int, allowed: Range, Ts: float
) -> tuple[float, float]:
    """Return the torque that the pedals or a controller ask for, and the friction brake's pedal."""
    if follows_pedals(u, k):
        return electric_drive.serve(layout, p, vehicle.wheel_speed(s), u, allowed, Ts)
    request = u.torque_request if k < len(u.selectors) else u.motors[k - len(u.selectors)].request
    return motor.limited(request, allowed), u.brake


def keep_within(
    layout: Layout, p: LoadParameters, s: State, u: Inputs, k: int, budget: Range
) -> None:
    """Cut at once, as an inverter does, a lagging torque that the battery can no longer supply."""
    state, power = s.motors[k], power_left_for(s, k, budget)
    if not power.least <= state.power <= power.most:
        state.torque = motor.affordable(layout, k, p.motors[k], speed_of(u, k), state.torque, power)
        state.power = motor.limited(state.power, power)
