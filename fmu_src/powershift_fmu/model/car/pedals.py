"""The pedals that give a force at the road."""

from ..kit.model import NoTables
from . import engine, motor
from .variables import LoadParameters


def brake_pedal(p: LoadParameters, force: float) -> float:
    return 0.0 if force <= 0.0 else force / p.max_brake_force if force < p.max_brake_force else 1.0


def pedals(
    _layout: NoTables, p: LoadParameters, force: float, w1: float, leverage: float
) -> tuple[float, float]:
    """Return the throttle and the brake. `leverage` is the force of 1 N.m at the engine."""
    coasting, friction, most = 0.0, 0.0, 0.0
    for own_motor in p.motors:
        most = motor.full_load(own_motor, w1)
    for own in p.engines:
        friction = engine.friction(own, w1)
        most = engine.most_combustion(own, w1) * engine.fuel(own, w1)
        coasting = min(engine.demand(own, p.J1, w1, 0.0, 0.0, 0.0) - friction, 0.0)
    if force <= coasting * leverage:
        return 0.0, brake_pedal(p, coasting * leverage - force)
    needed = force / leverage + friction
    return needed / most if needed < most else 1.0, 0.0
