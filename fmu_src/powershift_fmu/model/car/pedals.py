"""The pedals that give a force at the road."""

from . import engine, motor
from .layout import Layout
from .variables import LoadParameters


def brake_pedal(p: LoadParameters, force: float) -> float:
    return 0.0 if force <= 0.0 else force / p.max_brake_force if force < p.max_brake_force else 1.0


def pedals(
    layout: Layout, p: LoadParameters, force: float, w1: float, leverage: float
) -> tuple[float, float]:
    """Return the throttle and the brake. `leverage` is the force of 1 N.m at the engine."""
    coasting, lost, most = 0.0, 0.0, 0.0
    if not len(p.engines):
        most = motor.full_load(layout, 0, p.motors[0], w1)
    for engine_p in p.engines:
        combustion = engine.most_combustion(layout, engine_p, w1)
        idling = min(max(engine.governor(layout, p, w1, 0.0), 0.0), combustion)
        accessories = engine.accessories(engine_p, p.accessory_power, w1)
        lost = engine.friction(layout, engine_p, w1) + accessories
        most, coasting = combustion * engine.fuel_share(engine_p, w1), min(idling - lost, 0.0)
    if force <= coasting * leverage:
        return 0.0, brake_pedal(p, coasting * leverage - force)
    needed = force / leverage + lost
    return needed / most if needed < most else 1.0, 0.0


def shared_pedals(
    p: LoadParameters, force: float, speed: float, most_force: float, most_power: float
) -> tuple[float, float]:
    """Return the pedals of a car with several sources, where the throttle asks for a force."""
    most = most_power / abs(speed) if most_force * abs(speed) > most_power else most_force
    return min(max(force, 0.0) / most, 1.0), brake_pedal(p, -force)
