"""An electric motor as a source of torque. Its inertia is the gearbox's J1."""

from ..kit.errors import PowershiftError
from .variables import Motor

FADE = 0.05  # the share of max_speed over which the drive fades out


def check(p: Motor) -> None:
    if p.peak_power < p.peak_torque:
        raise PowershiftError(f"peak_power = {p.peak_power!r} is in W, and far too small")


def envelope(p: Motor, w1: float) -> float:
    """Constant torque, and then constant power."""
    return p.peak_torque if p.peak_torque * abs(w1) <= p.peak_power else p.peak_power / abs(w1)


def full_load(p: Motor, w1: float) -> float:
    return envelope(p, w1) * min(max((p.max_speed - abs(w1)) / (FADE * p.max_speed), 0.0), 1.0)


def limited(p: Motor, w1: float, torque: float) -> float:
    most = full_load(p, w1) if torque * w1 >= 0.0 else envelope(p, w1)
    return min(max(torque, -most), most)


def battery_power(p: Motor, shaft_power: float) -> float:
    return shaft_power / p.efficiency if shaft_power > 0.0 else shaft_power * p.efficiency
