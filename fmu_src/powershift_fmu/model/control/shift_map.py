"""When to shift, open and close: the controller's decisions on pedal and speed."""

from ..kit.arithmetic import between
from .table import ShiftTable, lowest, upwards
from .variables import Inputs, Parameters, Work

# Engine speeds as multiples of the idle speed.
OPEN_BELOW = 1.05
OPEN_UNDER_POWER_BELOW = 0.8  # far enough down that shuffle does not get there
LAUNCH_ABOVE = 1.1  # clear of the idle governor, so that the car does not creep
CLOSE_ABOVE = 1.12
LUGS_BELOW = 1.25
PULLS_ABOVE = 1.5

RELEASE_TIME = 0.2  # s for a clutch with no lag to open, and for the governor to catch the engine
BRAKING_OUTLOOK = 1.5  # s; a clutch that would have to open again within this stays open
COASTING = 0.06  # the brake pedal that slows a car about as much as no throttle does
USABLE_SPEED = 0.9  # of the rev limit
CRUISING_PEDAL = 0.2  # counts as none, so that lifting off before a stop is no reason to shift up
USUAL_STEP = 1.5  # between two ratios


def speed_after(p: Parameters, work: Work, u: Inputs, g: int, seconds: float) -> float:
    """Return the input's speed in a gear, after the brake has acted for so long."""
    ratio, brake = work.ratios[g], u.brake if u.throttle else u.brake + COASTING
    return ratio * u.w2 - abs(ratio) * p.braking_rate * brake * seconds


def release_time(work: Work) -> float:
    return RELEASE_TIME + 2.0 * work.lag


def can_stall(layout: ShiftTable, p: Parameters) -> bool:
    return p.idle_speed > 0.0 and not layout.has_converter


def must_open(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    least = OPEN_UNDER_POWER_BELOW if u.throttle else OPEN_BELOW
    return speed_after(p, work, u, g, release_time(work)) < least * p.idle_speed


def may_close(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    return speed_after(p, work, u, g, BRAKING_OUTLOOK) > CLOSE_ABOVE * p.idle_speed


def launch_target(p: Parameters, throttle: float) -> float:
    """Return the engine speed that the slipping clutch holds in a launch."""
    return between(LAUNCH_ABOVE * p.idle_speed, p.launch_speed, throttle)


def map_speed(p: Parameters, work: Work, u: Inputs, g: int) -> float:
    """An engine that cannot reach the map's top gets the whole map scaled down."""
    return work.ratios[g] * u.w2 * max(1.0, p.upshift_full_pedal / (USABLE_SPEED * p.rev_limit))


def narrowing(p: Parameters, work: Work, low: int, high: int) -> float:
    """The map is for the first two gears. With no pedal, others land at the same speed."""
    return min(work.ratios[low] / work.ratios[high] / (p.Ra / p.Rb), 1.0)


def shifts_up(p: Parameters, work: Work, u: Inputs, low: int, high: int, free: bool) -> bool:
    """Unless the controller is `free` to shift, only the engine's protection makes it."""
    # A wide step takes more pedal afterwards, which must not lead straight back down.
    pedal = u.throttle * max(work.ratios[low] / work.ratios[high] / USUAL_STEP, 1.0)
    firmness = max(min(pedal, 1.0) - CRUISING_PEDAL, 0.0) / (1.0 - CRUISING_PEDAL)
    light = p.upshift_no_pedal * narrowing(p, work, low, high)
    speed, line = map_speed(p, work, u, low), between(light, p.upshift_full_pedal, firmness)
    up = speed > p.upshift_full_pedal or (free and speed > line)
    return up and work.ratios[high] * u.w2 > PULLS_ABOVE * p.idle_speed


def shifts_down(p: Parameters, work: Work, u: Inputs, low: int, high: int, free: bool) -> bool:
    light = p.downshift_no_pedal * narrowing(p, work, low, high)
    # Squared, so that only a firm pedal kicks down.
    line = between(light, p.downshift_full_pedal, u.throttle * u.throttle)
    speed = map_speed(p, work, u, low)
    handed_over = speed_after(p, work, u, high, p.torque_phase_time + release_time(work))
    lugs = p.idle_speed > 0.0 and handed_over < LUGS_BELOW * p.idle_speed
    return (lugs and speed < p.downshift_full_pedal) or (free and speed < line)


def wanted_gear(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, may_rise: bool, may_fall: bool
) -> int:
    """Return the gear to be in: one higher than g at most, but any number lower."""
    up, wanted = upwards(layout, g), g
    for _ in range(len(layout.gears)):
        if wanted == lowest(layout, float(up)):
            break
        if not shifts_down(p, work, u, wanted - up, wanted, may_fall):
            break
        wanted -= up
    if wanted == g and 0 <= g + up < len(layout.gears):
        return g + up if shifts_up(p, work, u, g, g + up, may_rise) else g
    return wanted


def gear_from_neutral(layout: ShiftTable, p: Parameters, work: Work, u: Inputs) -> int:
    g = lowest(layout, u.direction)
    up = upwards(layout, g)
    for _ in range(len(layout.gears)):
        if not 0 <= g + up < len(layout.gears) or not shifts_up(p, work, u, g, g + up, True):
            break
        g += up
    return g
