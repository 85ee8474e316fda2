"""What the controller knows of a gearbox. Gears and elements go by their index."""

from typing import NamedTuple

from ..kit.curves import Curve, Numbers

NONE = -1

# An element's kind, which says what commands it.
COMMANDED, HYDRAULIC, DOG = range(3)


class Element(NamedTuple):
    """A clutch, a brake or a dog. The dogs come last."""

    kind: int
    slot: int  # among those of its kind
    clamp: float  # its capacity when closed, as a multiple of clamp_torque
    slips_under_load: bool  # unlike a dog or a synchroniser
    matches_itself: bool  # it has friction or a cone; a plain dog needs its speeds matched


class Pair(NamedTuple):
    """Two elements that hand the torque over."""

    oncoming: int  # NONE for a freewheel
    offgoing: int


class Swap(NamedTuple):
    """A clutch-to-clutch shift. With the other closed elements rigid, it is the paper's gearbox."""

    possible: bool
    pair: Pair
    inertia: float  # of the input during the shift, as a multiple of J1
    # In a double swap a second pair changes while the first slips, and that changes its shares.
    second: Pair
    oncoming_share_before: float
    offgoing_share_after: float


class UserLines(NamedTuple):
    """The user's schedule for one gear: road speeds over the pedal. Some may be left out."""

    up: Curve
    down: Curve
    lock: Curve
    unlock: Curve


class Gear(NamedTuple):
    number: int  # negative in reverse
    ratio: float  # input speed over output speed
    efficiency: float
    lower: int  # the neighbours in the same direction, or NONE
    higher: int
    closes: tuple[bool, ...]
    torques: tuple[float, ...]  # of each element, for 1 N.m at the input
    launcher: int  # the element that slips in a launch, and opens for neutral
    swaps: tuple[Swap, ...]  # to each gear; to itself, from neutral
    given: UserLines


class Converter(NamedTuple):
    """A torque converter. A gearbox without one has a curve with no points."""

    torque: Curve  # turbine torque / pump speed^2, over the speed ratio
    capacity: Curve  # the same for the pump's torque
    pump_inertia: float  # as a multiple of J1
    lockup: int  # the lock-up clutch, or NONE
    has_given_lines: bool


class Motor(NamedTuple):
    """A further motor. Its speed is per_input * input speed + per_output * output speed."""

    per_input: float
    per_output: float
    is_in_M1: bool  # it sits on the input shaft, so the load adds its torque to the engine's


class Hybrid(NamedTuple):
    motors: tuple[Motor, ...]
    disconnect: int  # the clutch between the engine and a motor, or NONE; J1 is all before it
    is_split: bool  # the gearing leaves the engine's speed free, and two motors set it
    cross_inertia: float  # kg.m2: the output's torque that 1 rad/s2 of such an engine takes


class VariatorPath(NamedTuple):
    """The speeds of a variator's shafts a and b in one gear, from the input's and the output's."""

    a_per_input: float
    a_per_output: float
    b_per_input: float
    b_per_output: float


class Stepless(NamedTuple):
    paths: tuple[VariatorPath, ...] = ()  # of each gear, if the controller works a variator
    has_neutral: bool = False  # a ratio at which the output stands while the engine runs


class Calibration(NamedTuple):
    """Where a shift's calibration stands among the parameters' shift_points."""

    old: int
    new: int
    first: int
    points: int


class ShiftTable(NamedTuple):
    gears: tuple[Gear, ...]  # in the order of their numbers
    first: int  # gear 1
    elements: tuple[Element, ...]
    converter: Converter
    shaft_brake: int  # the element that slows the shafts before a plain dog meshes, or NONE
    hybrid: Hybrid
    pedals: tuple[float, ...]  # the schedule's pedal breakpoints
    numbers: Numbers
    calibrations: tuple[Calibration, ...] = ()
    stepless: Stepless = Stepless()


def index_of(layout: ShiftTable, number: int) -> int:
    for g, gear in enumerate(layout.gears):
        if gear.number == number:
            return g
    return layout.first


def lowest(layout: ShiftTable, direction: float) -> int:
    return layout.first - 1 if direction < 0.0 and layout.first > 0 else layout.first


def rank(layout: ShiftTable, g: int) -> int:
    """Return 1 for the lowest gear of either direction, 2 for the next, and so on."""
    return g - layout.first + 1 if g >= layout.first else layout.first - g


def same_direction(layout: ShiftTable, g: int, h: int) -> bool:
    return (g >= layout.first) == (h >= layout.first)


def share(layout: ShiftTable, g: int, k: int) -> float:
    return abs(layout.gears[g].torques[k])


def has_converter(layout: ShiftTable) -> bool:
    return layout.converter.torque.points > 0
