"""The stages before the first step: check, start and prepare."""

from math import inf

from ..kit.hints import rare
from . import (
    clutches,
    converters,
    dogs,
    dynamometers,
    flanges,
    freewheels,
    mode,
    pistons,
    shafts,
    solver,
    springs,
    variators,
)
from .layout import Layout
from .variables import Inputs, Parameters, State
from .work import Work


def set_gearing(layout: Layout, p: Parameters, work: Work) -> None:
    mode.set_ratios(layout, work)
    flanges.take_as_stated(work, p.flanges)
    set_inertias(layout, p, work)


def set_inertias(layout: Layout, p: Parameters, work: Work) -> None:
    shafts.set_inertias(work, p.shafts)
    flanges.add_inertias(layout, work)


@rare
def renew_the_masses(layout: Layout, p: Parameters, work: Work) -> None:
    """After a flange has refined its inertia."""
    set_inertias(layout, p, work)
    shafts.prepare(work, p.shafts)
    work.has_mode = False


def check(layout: Layout, p: Parameters, work: Work) -> None:
    set_gearing(layout, p, work)
    shafts.check(layout, work)
    pistons.check(layout, p.pistons, p.return_springs)
    variators.check(layout, p.variators)


def start(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    """The least kinetic energy is what impulses on the given shafts leave, starting from rest."""
    check(layout, p, work)
    freewheels.set_limits(layout, work, s.freewheels)
    for r, closed in enumerate(layout.start_gear):
        if closed:
            row = work.rows[r]
            row.low, row.high, row.held = -inf, inf, True
    flanges.hold_at_start(layout, work, u.flanges)
    shafts.hold_at_start(layout, work, p.starts)
    variators.hold_at_start(layout, work, p.variators)
    dynamometers.hold_at_start(layout, work, u.dynamometers)
    solver.search(layout, work)

    tolerance = shafts.start(layout, work, p.starts, s.shafts)
    clutches.start(layout, work, s.clutches, p.oil_temperature)
    freewheels.start(layout, work, s.freewheels, tolerance)
    pistons.start(layout, p.pistons, s.pistons)
    dogs.start(layout, work, p.dogs, s.dogs)
    variators.start(layout, work, s.variators)
    springs.start(p.springs, s.springs)
    flanges.start(p.flanges, s.flanges)


def prepare(layout: Layout, p: Parameters, step: float, work: Work) -> None:
    work.step, work.Ts, work.share = step, step / p.substeps, 1 / p.substeps
    set_gearing(layout, p, work)
    shafts.prepare(work, p.shafts)
    clutches.prepare(layout, work, p.clutches)
    pistons.prepare(layout, work, p.pistons, p.return_springs, p.supplies, p.oil_temperature)
    springs.prepare(layout, work)
    converters.prepare(layout, work)
