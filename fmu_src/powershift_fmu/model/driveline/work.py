"""The memory that a step works in. None of it is saved: it follows from the state."""

from dataclasses import dataclass
from enum import IntEnum

from .layout import Layout, Link

UNLIMITED = 1e9  # a limit that plays no part; a parameter must be finite
END_OF_TRAVEL = 1e-12  # ten steps of 0.1 arrive, though their sum is less than 1

Speeds = list[float]  # or torques: one for each shaft, and a last one for the housing


@dataclass(slots=True)
class Row:
    """A torque between two limits. Inside them it closes its slip; at one of them it may slide."""

    levers: list[float]  # its slip in each motion's shape
    low: float = 0.0
    high: float = 0.0
    ratio: float = 0.0  # its link's, unless it is a variator
    target: float = 0.0  # the speed across its link at which it has no slip
    slip: float = 0.0  # at the start of the step
    torque: float = 0.0  # always within the limits
    end_slip: float = 0.0
    power: float = 0.0  # that it takes from the shafts, as the mean over the step
    held: bool = False
    demand: float = 0.0  # the torque that it would take to stay held
    tied: bool = False  # the held rows decide its slip
    is_redundant: bool = False  # those before it do so alone
    stuck: bool = False  # it is tied, and that slip is 0
    carries: bool = False  # held, and not redundant
    motion: int = 0  # that it took, if it carries


@dataclass(slots=True)
class Motion:
    """One independent way to turn. Each row that carries a load takes one away."""

    speeds: Speeds  # if taken: for a slip of 1 in that row, and none in the others that carry
    row: int  # that took it, or FREE
    shape: Speeds  # less its share, by momentum, of the free motions; if free, of those before it
    mobility: float  # of that shape: speed change in a step for each unit of torque
    twists: list[float]  # of each spring in one natural mode; their squares add up to its x


@dataclass(slots=True)
class Compliant:
    """A torque of bias + conductance * the slip at the end of the step."""

    response: Speeds  # of the speeds to its torque, with the elements before it
    levers: list[float]  # as a row's
    yields: list[float]  # the torque that each of those before it loses to a unit of its own
    a: int = 0
    b: int = 0
    ratio: float = 0.0
    bias: float = 0.0
    conductance: float = 0.0
    acts: bool = False
    torque: float = 0.0
    mobility: float = 0.0  # its own slip in that response
    firmness: float = 0.0  # the share of its torque that is left once the shafts have yielded
    acted: bool = False  # when those two and the lists were found
    known_conductance: float = 0.0
    known_ratio: float = 0.0
    point: int = 0  # of a converter's curve: where to look first


@dataclass(slots=True)
class Friction:
    memory: float = 0.0  # of the actuator
    warming: float = 0.0  # K for each watt in one implicit step
    has_curves: bool = False
    sliding: float = 0.0
    holding: float = 0.0
    static: bool = False


@dataclass(slots=True)
class Fill:
    share: float = 0.0  # of the fill time in a substep
    spring: float = 0.0  # the rise of the return spring's pressure over the stroke
    limit: float = 0.0  # of the pressure


@dataclass(slots=True)
class Sleeve:
    pushed: bool = False  # towards the teeth
    waits: bool = False  # pushed, and at the end of its travel
    meshed: bool = False


@dataclass(slots=True)
class Weights:
    """How much the speed at the end of a step counts for a spring, and for its damper."""

    spring: float = 0.0
    damper: float = 0.0
    damping: float = 0.0  # that makes up for the step's length


@dataclass(slots=True)
class Round:
    """The last solve, for a torque that depends on the result."""

    assumed: float = 0.0
    found: float = 0.0
    teeth: float = 0.0  # of a gear: the torque that they carried


class Flow(IntEnum):
    """Of the power through a gear's teeth. Forwards, its shaft a or its sun drives."""

    NONE = 0
    FORWARDS = 1
    BACKWARDS = 2


@dataclass(slots=True)
class Gear:
    """One whose loss is in the mode's matrix."""

    flow: int = Flow.NONE
    share: float = 0.0  # its friction, for each unit of its teeth's torque


@dataclass(slots=True)
class Extra:
    """The torque that a variator adds on its shaft b while its ratio moves."""

    last: Round
    torque: float = 0.0


@dataclass(slots=True)
class Joint:
    """Of a flange, over all substeps."""

    inertia: float = 0.0  # of the other model, as the masses have it
    start_speed: float = 0.0  # of its shaft
    torque: float = 0.0  # on the shaft and the other model's inertia together


@dataclass(slots=True)
class Work:
    inertia: Speeds  # of each shaft, with that of any model behind a flange
    mass: Speeds  # the torque that changes a shaft's speed by 1 in a substep
    speed: Speeds  # at its start
    change: Speeds
    end: Speeds
    external: Speeds
    net: Speeds
    levers: list[list[float]]  # for each shaft and the housing: its speed in each motion's shape
    loads: list[float]  # the torque along each motion's shape, and then on the teeth of `gears`
    rows: list[Row]
    motions: list[Motion]
    free: list[int]  # the first `freedoms` of these are the motions that no row has taken
    compliant: list[Compliant]
    frictions: list[Friction]
    fills: list[Fill]
    sleeves: list[Sleeve]
    weights: list[Weights]
    rounds: list[Round]
    gears: list[Gear]  # all that have an efficiency, or none
    extras: list[Extra]
    joints: list[Joint]
    step: float = 0.0  # s, of all substeps together
    Ts: float = 0.0  # of a substep
    share: float = 0.0  # of a substep in a step
    beyond_ports: bool = False  # other shafts have external torques too: of damping, or a flange
    real_clutches: bool = False  # one has a lag, a peak, or friction that varies
    is_loaded: bool = False  # a row carries, or the teeth's loads are wanted
    freedoms: int = 0
    joined: int = 0  # no compliant element from this one on ever acts
    has_mode: bool = False
    has_losses: bool = False  # in that mode's matrix
    has_weights: bool = False  # for that mode
    has_factors: bool = False  # of the compliant elements, for that mode
    attempt: int = 0  # to find the loads
    relieves: bool = False  # in each attempt, redundant rows take their load anew
    settled: bool = False  # they are those that it assumed
    searched: bool = False  # so a slip may have ended or reversed
    energy: float = 0.0  # that the substep had, with the ports' work; known only with springs
    heat_share: float = 0.0  # of what the rows take, after some have seemed to give energy back
    shifted: bool = False  # an element has locked or let go
    unfinished: bool = False


def hold(row: Row) -> None:
    """Guess that a row closes its slip."""
    row.held, row.torque = True, 0.0


def within_travel(position: float, way: float) -> float:
    """Move a piston or a sleeve between its stops at 0 and 1."""
    moved = position + way
    if way > 0.0:
        return 1.0 if moved > 1.0 - END_OF_TRAVEL else moved
    return 0.0 if moved < END_OF_TRAVEL else moved


def join(work: Work, k: int, link: Link) -> None:
    """Put a compliant torque between two shafts."""
    element = work.compliant[k]
    element.a, element.b, element.ratio = link.a, link.b, link.ratio
    if k >= work.joined:
        work.joined = k + 1


def linear_gears(layout: Layout) -> int:
    """Return how many losses join the mode's matrix: none, if steps are solved again anyway."""
    rows = layout.rows
    has_other_friction = rows.differentials < rows.losses or rows.worms < rows.starts
    return 0 if has_other_friction or layout.dynamometers else rows.worms - rows.losses


def new_work(layout: Layout) -> Work:
    def zeros() -> Speeds:
        return [0.0] * (len(layout.shafts) + 1)

    def loads() -> list[float]:
        return [0.0] * (len(layout.motions) + gears)

    rounds, gears = layout.rows.starts - layout.rows.differentials, linear_gears(layout)
    rows = layout.rows.flanks + 2 * len(layout.springs)
    compliant = layout.compliant.drags + len(layout.linings)
    # C has no empty arrays. A spare row or element has no torque, and does nothing.
    return Work(
        *(zeros(), zeros(), zeros(), zeros(), zeros(), zeros(), zeros()),
        levers=[loads() for _ in zeros()],
        loads=loads(),
        rows=[Row(loads()) for _ in range(max(rows, 1))],
        motions=[
            Motion(zeros(), 0, zeros(), 0.0, [0.0] * len(layout.springs)) for _ in layout.motions
        ],
        free=[0] * len(layout.motions),
        compliant=[
            Compliant(zeros(), loads(), [0.0] * max(compliant, 1)) for _ in range(max(compliant, 1))
        ],
        frictions=[Friction() for _ in layout.linings],
        fills=[Fill() for _ in layout.pistons],
        sleeves=[Sleeve() for _ in range(layout.rows.variators - layout.rows.dogs)],
        weights=[Weights() for _ in layout.springs],
        rounds=[Round() for _ in range(rounds)],
        gears=[Gear() for _ in range(gears)],
        extras=[Extra(Round()) for _ in layout.variators],
        joints=[Joint() for _ in layout.flanges],
    )
