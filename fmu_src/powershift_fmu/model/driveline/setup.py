"""The stages before the first step: check, start and prepare."""

from math import inf

from ..kit.errors import PowershiftError
from . import mode, solver
from .layout import Layout
from .springs import compression
from .variables import Inputs, Parameters, State
from .work import Work

CONTRADICTION = 1e-9  # relative to the fastest shaft


def check(layout: Layout, p: Parameters, work: Work) -> None:
    for i, shaft in enumerate(p.shafts):
        work.mass[i] = shaft.inertia
    mode.find(layout, work)
    for j, motion in enumerate(work.motions):
        if motion.mobility == 0.0:
            name = layout.shafts[layout.leaders[j]]
            raise PowershiftError(f"{name} can turn with no inertia: give {name}.inertia a value")


def start(layout: Layout, p: Parameters, work: Work, s: State, _u: Inputs) -> None:
    """The least kinetic energy is what impulses on the given shafts leave, starting from rest."""
    check(layout, p, work)
    for r, closed in enumerate(layout.start_gear):
        row = work.rows[r]
        if closed:
            row.low, row.high, row.held = -inf, inf, True
        elif r >= len(s.clutches):  # a freewheel
            row.high = inf
    for k, given in enumerate(p.starts):
        row = work.rows[len(layout.rigid) - len(p.starts) + k]
        row.low, row.high, row.held, row.slip = -inf, inf, True, -given.start_speed
    solver.solve(layout, work)

    speeds, tolerance = work.change, 0.0
    for i in range(len(layout.shafts)):
        tolerance = max(tolerance, CONTRADICTION * abs(speeds[i]))
    for k, given in enumerate(p.starts):
        i = layout.rigid[len(layout.rigid) - len(p.starts) + k].a
        if abs(speeds[i] - given.start_speed) > tolerance:
            raise PowershiftError(
                f"{layout.shafts[i]}.start_speed = {given.start_speed:.12g} contradicts the "
                f"gearing, which gives it {speeds[i]:.12g} rad/s: leave it out"
            )
        speeds[i] = given.start_speed
    for i, shaft in enumerate(s.shafts):
        shaft.speed = speeds[i] + 0.0  # never -0.0

    for k, clutch in enumerate(s.clutches):
        clutch.slip = 0.0 if layout.start_gear[k] else mode.slip_in(speeds, layout.rigid[k])
        clutch.temperature = p.oil_temperature
    for k, freewheel in enumerate(s.freewheels):
        link = layout.rigid[len(s.clutches) + k]
        slip = mode.slip_in(speeds, link)
        if slip > tolerance:
            raise PowershiftError(
                f"the start speeds turn a freewheel the wrong way, by {slip:g} rad/s: its shaft a "
                "cannot be faster than its shaft b"
            )
        freewheel.slip = 0.0 if slip > -tolerance else slip
    for k, spring in enumerate(p.springs):
        s.springs[k].twist = spring.start_twist
        s.springs[k].torque = spring.stiffness * compression(spring, spring.start_twist)


def prepare(layout: Layout, p: Parameters, step: float, work: Work) -> None:
    Ts = step / p.substeps
    work.Ts, work.share = Ts, 1 / p.substeps
    for i, shaft in enumerate(p.shafts):
        work.mass[i] = shaft.inertia / Ts + shaft.damping
        work.viscous = work.viscous or shaft.damping > 0.0
        if work.mass[i] == inf:
            raise PowershiftError(f"step = {step!r} is too short for these parameters")

    for k, link in enumerate(layout.springs):
        for flank in range(2):
            join(work, 2 * k + flank, link.a, link.b, 1.0)
    for k, converter in enumerate(layout.converters):
        join(work, 2 * len(layout.springs) + k, converter.pump, converter.turbine, 1.0)
    for k, clutch in enumerate(p.clutches):
        work.frictions[k].memory = clutch.lag / (clutch.lag + Ts)
        work.frictions[k].warming = Ts / (clutch.heat_capacity + Ts * clutch.cooling)
        if clutch.lag or clutch.peak > 1.0 or clutch.friction_slope or layout.friction[k].last:
            work.real_clutches = True
        if clutch.drag:
            link, drag = layout.rigid[k], 2 * len(layout.springs) + len(layout.converters) + k
            join(work, drag, link.a, link.b, link.ratio)
            work.compliant[drag].conductance = clutch.drag


def join(work: Work, k: int, a: int, b: int, ratio: float) -> None:
    element = work.compliant[k]
    element.a, element.b, element.ratio = a, b, ratio
    work.any_compliant = True
