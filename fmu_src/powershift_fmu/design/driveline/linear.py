"""State-space models of a driveline with some elements locked."""

from collections.abc import Iterable, Mapping
from math import pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.kit.errors import PowershiftError, did_you_mean
from . import kinematics
from .assembly import Assembly
from .design import gear_name
from .elements import FRICTION, LOCKING, RIGID_IN_A_GEAR, RIGID_IN_A_RUN
from .part import Part

Matrix = NDArray[np.float64]


class LinearModel(tuple[Matrix, Matrix, Matrix, Matrix]):
    """The tuple (A, B, C, D) of dx/dt = A x + B u and y = C x + D u, in SI units.

    `states`, `inputs` and `outputs` name x, u and y. For SciPy, `signal.StateSpace(*model)`.
    For python-control, whose names have no dots, `control.ss(*model, **model.labels)`.
    """

    states: list[str]
    inputs: list[str]
    outputs: list[str]
    A = property(lambda self: self[0])
    B = property(lambda self: self[1])
    C = property(lambda self: self[2])
    D = property(lambda self: self[3])

    @property
    def labels(self) -> dict[str, list[str]]:
        return {kind: [x.replace(".", "_") for x in names] for kind, names in vars(self).items()}

    def __repr__(self) -> str:
        return f"<LinearModel with the states {', '.join(self.states)}>"


def linear_model(
    assembly: Assembly,
    locked: str | int | Iterable[str] = (),
    values: Mapping[str, float] | None = None,
) -> LinearModel:
    """`values` are parameters that replace the file's."""
    design, given = assembly.design, values or {}
    closed = _locked_parts(assembly, locked)
    speeds = assembly.speeds.requiring(*map(kinematics.slip, closed))
    leaders, shafts, springs = speeds.free, design.of("shafts"), design.of("springs")
    opened = [part for part in design.of(*FRICTION) if part not in closed]

    def matrix(rows: list[kinematics.Factors]) -> Matrix:
        terms = map(speeds.value, rows)
        values = [[float(row.get(leader, 0)) for leader in leaders] for row in terms]
        return np.array(values).reshape(len(rows), len(leaders))

    def diagonal(parts: list[Part], key: str) -> Matrix:
        return np.diag(np.array([given.get(f"{p.name}.{key}", p[key]) for p in parts], float))

    T = kinematics.motions(design, speeds)
    S, G = (matrix([kinematics.slip(part) for part in parts]) for parts in (springs, opened))
    stiffness, damping = diagonal(springs, "stiffness"), diagonal(springs, "damping")
    viscous = T.T @ diagonal(shafts, "damping") @ T + G.T @ diagonal(opened, "drag") @ G
    inertias = [diagonal(design.inertias_on(shaft), "inertia").trace() for shaft in design.shafts]
    mobility = np.linalg.inv(T.T @ np.diag(inertias) @ T)
    ports = T[[design.shafts.index(port) for port in design.ports]]

    n, m = len(leaders), len(springs)
    torque = np.hstack([damping @ S, stiffness])  # of the springs, from the state
    A = np.vstack([-mobility @ (S.T @ torque + _wide(viscous, m)), _wide(S, m)])
    B = np.pad(mobility @ np.vstack([ports, -G]).T, ((0, m), (0, 0)))
    C = np.vstack([_wide(T, m), torque, np.eye(m, n + m, n)])

    model = LinearModel((A + 0.0, B + 0.0, C, np.zeros((len(C), B.shape[1]))))
    twists = [f"{part.name}.twist" for part in springs]
    model.states = [f"{leader}.speed" for leader in leaders] + twists
    model.inputs = [f"{name}.torque" for name in (*design.ports, *(part.name for part in opened))]
    model.outputs = [f"{shaft}.speed" for shaft in design.shafts]
    model.outputs += [f"{part.name}.torque" for part in springs] + twists
    return model


def _wide(matrix: Matrix, columns: int) -> Matrix:
    return np.pad(matrix, ((0, 0), (0, columns)))


def _locked_parts(assembly: Assembly, locked: Any) -> list[Part]:
    design = assembly.design
    lockable = {part.name: part for part in design.of(*LOCKING, *RIGID_IN_A_GEAR, *RIGID_IN_A_RUN)}
    gear = gear_name(int(locked)) if isinstance(locked, int | np.integer) else str(locked)
    if gear in design.gears:
        return [design.parts[name] for name in design.gears[gear]] + design.of(*RIGID_IN_A_GEAR)
    several = isinstance(locked, Iterable) and not isinstance(locked, str)
    names = [str(name) for name in (locked if several else [locked])]
    for name in names:
        if name not in lockable:
            hint = did_you_mean(name, [*design.gears, *lockable])
            raise PowershiftError(f"{design.name} has no gear or element {name!r} to lock{hint}")
    return [lockable[name] for name in names]


def modes(model: LinearModel) -> tuple[list[float], list[float]]:
    """Return the natural frequencies in Hz, rising, and their damping ratios."""
    poles = np.linalg.eigvals(model.A)
    # Round-off splits the double pole of a free rotation by its square root.
    swinging = sorted(poles[poles.imag > 1e-7 * np.abs(poles).max(initial=0.0)].tolist(), key=abs)
    ratios = [round(-pole.real / abs(pole), 12) + 0.0 for pole in swinging]
    return [abs(pole) / (2 * pi) for pole in swinging], ratios
