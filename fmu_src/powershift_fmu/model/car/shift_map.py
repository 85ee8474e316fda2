"""When to shift, open and close: the controller's decisions on pedal and speed."""

from ..arithmetic import between
from .shift_controller_variables import ShiftControllerParameters

# Engine speeds as multiples of the idle speed.
OPEN_BELOW = 1.1
OPEN_EARLIER_AT_FULL_BRAKE = 0.5  # actuators lag, and the speed falls fast
CLOSE_HYSTERESIS = 0.15
SECOND_GEAR_LUGS_BELOW = 1.25
SECOND_GEAR_PULLS_ABOVE = 1.5
LAUNCH_ABOVE = 1.05  # clear of the idle governor, so that the car does not creep

USABLE_SPEED = 0.9  # of the rev limit
CRUISING_PEDAL = 0.2  # counts as none, so that lifting off before a stop is no reason to shift up


def opening_speed(p: ShiftControllerParameters, brake: float) -> float:
    return p.idle_speed * (OPEN_BELOW + OPEN_EARLIER_AT_FULL_BRAKE * brake)


def must_open(p: ShiftControllerParameters, gear: int, w2: float, brake: float) -> bool:
    return p.Ra * w2 < opening_speed(p, brake) or (gear == 2 and p.Rb * w2 < p.idle_speed)


def may_close(p: ShiftControllerParameters, w2: float, brake: float) -> bool:
    return p.Ra * w2 > opening_speed(p, brake) + CLOSE_HYSTERESIS * p.idle_speed


def launch_target(p: ShiftControllerParameters, throttle: float) -> float:
    """Return the engine speed that the slipping clutch holds in a launch."""
    return between(LAUNCH_ABOVE * p.idle_speed, p.launch_speed, throttle)


def wanted_gear(
    p: ShiftControllerParameters, gear: int, held: float, w2: float, throttle: float, brake: float
) -> int:
    """Return the gear to be in, after `held` seconds in `gear`. Engine protection never waits."""
    # An engine that cannot reach the map's top gets the whole map scaled down.
    speed = p.Ra * w2 * max(1.0, p.upshift_full_pedal / (USABLE_SPEED * p.rev_limit))
    rested = held >= p.min_time_in_gear
    if gear == 1:
        firmness = max(throttle - CRUISING_PEDAL, 0.0) / (1.0 - CRUISING_PEDAL)
        line = between(p.upshift_no_pedal, p.upshift_full_pedal, firmness)
        # Braking usually ends in first gear anyway.
        up = speed > p.upshift_full_pedal or (rested and brake == 0.0 and speed > line)
        return 2 if up and p.Rb * w2 > SECOND_GEAR_PULLS_ABOVE * p.idle_speed else 1
    # Squared, so that only a firm pedal kicks down.
    line = between(p.downshift_no_pedal, p.downshift_full_pedal, throttle * throttle)
    down = p.Rb * w2 < SECOND_GEAR_LUGS_BELOW * p.idle_speed or (rested and speed < line)
    return 1 if down else 2


def gear_from_neutral(p: ShiftControllerParameters, w2: float, throttle: float) -> int:
    return wanted_gear(p, 1, p.min_time_in_gear, w2, throttle, 0.0)
