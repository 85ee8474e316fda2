"""How the shafts of a design can turn, and the torques that hold them in balance."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from ...tables.timeline import Floats
from .design import Design
from .elements import CARRYING, GEARING
from .exact import Equations, combined
from .keys import HOUSING
from .part import Part

Factors = dict[str, Fraction]  # a factor for each shaft's speed; the housing is left out
Speeds = Equations[str]


def _row(factors: Mapping[str, Fraction | int]) -> Factors:
    return {shaft: Fraction(x) for shaft, x in factors.items() if x and shaft != HOUSING}


def slip(part: Part) -> Factors:
    """Return the speed across an element. For gearing that is always zero."""
    return _row(part.slip())


def rolling(part: Part) -> Factors:
    """Return the speed across which the friction of a part's efficiency acts."""
    return _row(dict(zip(part.rolling_ends, (1, -1), strict=True)))


def geared(design: Design) -> Speeds:
    """Return what the meshes allow, with every clutch open."""
    speeds = Equations.on(design.shafts)
    for part in design.of(*GEARING):
        speeds = speeds.requiring(slip(part))
        if stopped := [shaft for shaft in design.shafts if not speeds.solved[shaft]]:
            raise design.error(
                f"{part.table}.{part.name}",
                f"with it, {', '.join(stopped)} cannot turn at all: check its shafts, and that "
                "the ratios around a loop agree, signs included",
            )
    massive = [s for s in design.shafts if any(part["inertia"] for part in design.inertias_on(s))]
    loose = speeds.requiring(*({shaft: Fraction(1)} for shaft in massive))
    if loose.free:
        names = [shaft for shaft in design.shafts if loose.free[0] in loose.solved[shaft]]
        cure = "give it an inertia" if len(names) == 1 else "give one of them an inertia"
        raise design.error("shafts", f"{', '.join(names)} can turn with no inertia: {cure}")
    return speeds


def motions(design: Design, speeds: Speeds) -> Floats:
    """Return T, in which the shafts' speeds are T v for the speeds v of the free ones."""
    free = speeds.free
    return np.array([[float(speeds.solved[s].get(x, 0)) for x in free] for s in design.shafts])


def inertia_at(design: Design, speeds: Speeds, shaft: str) -> float:
    """Return the inertia that a torque on a shaft meets. That of flanges does not count."""
    T = motions(design, speeds)
    mass = T.T * [part["inertia"] for part in design.of("shafts")] @ T
    row = T[design.shafts.index(shaft)]
    response = np.linalg.solve(mass, row)
    if np.count_nonzero(T @ response) == 1:  # it turns alone, so no digit need be lost
        return float(design.parts[shaft]["inertia"])
    return float(f"{1 / (row @ response):.12g}")


def turns(design: Design, speeds: Speeds) -> bool:
    return all(speeds.solved[end] for end in (design.input, design.output) if end)


def closed(design: Design, speeds: Speeds, names: Iterable[str]) -> tuple[Speeds, list[Part]]:
    """Lock these elements, and then each other one that the drive can go through.

    A variator has its start ratio, or an end of its range if that ratio stops the drive.
    """
    parts = [design.parts[name] for name in names]
    speeds = speeds.requiring(*map(slip, parts))
    for part in design.of(*CARRYING):
        for choice in (part, *part.at_other_ratios()):
            if turns(design, rigid := speeds.requiring(slip(choice))):
                speeds, parts = rigid, [*parts, choice]
                break
    return speeds, parts


def balancing(rows: list[Factors], loads: list[Factors]) -> list[list[Fraction]]:
    """Return for each load the torques of the rows that carry it. A redundant row carries none.

    Where they cannot carry all of a load, the rest is ignored.
    """
    # Loads come first, so they stay free, and so do the redundant rows. Those go in reverse.
    unknowns = [(0, k) for k in range(len(loads))] + [(1, k) for k in reversed(range(len(rows)))]
    equations = Equations.on(unknowns)
    for shaft in dict.fromkeys(shaft for row in rows for shaft in row):
        balance = {(1, k): row[shaft] for k, row in enumerate(rows) if shaft in row}
        balance |= {(0, k): -load[shaft] for k, load in enumerate(loads) if shaft in load}
        if any(kind for kind, _ in equations.value(balance)):
            equations = equations.requiring(balance)
    return [
        [equations.solved[1, k].get((0, load), Fraction(0)) for k in range(len(rows))]
        for load in range(len(loads))
    ]


def with_friction(part: Part, share: Fraction) -> Factors:
    """Return how a gear's teeth and its friction, `share` times their torque, load its shafts."""
    return combined((1, slip(part)), (share, rolling(part)))
