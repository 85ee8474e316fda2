"""One step of a driveline, and the model that runs it."""

from functools import partial
from typing import NamedTuple, get_args, get_type_hints

from ..kit.hints import rare
from ..kit.model import Model
from . import (
    clutches,
    converters,
    differentials,
    dogs,
    dynamometers,
    flanges,
    freewheels,
    heat,
    loss_maps,
    losses,
    pistons,
    sensors,
    setup,
    shafts,
    springs,
    torques,
    variators,
    worms,
)
from .layout import Layout
from .variables import MOST_UNFINISHED, Inputs, Parameters, State
from .work import Work, new_work


def step(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    clear_means(s)
    work.unfinished = False
    if len(s.flanges):
        flanges.observe(layout, work, p.flanges, s.flanges, u.flanges)
        inertia_changed = flanges.join(layout, work, p.flanges, s.flanges, s.shafts)
        if inertia_changed:
            setup.renew_the_masses(layout, p, work)
    for done in range(p.substeps):
        set_laws(layout, p, work, s, u, p.substeps - done)
        torques.find(layout, p, work, s)
        record(layout, p, work, s)
    if len(s.flanges):
        flanges.record(layout, work, p.flanges, s.flanges)
    if work.unfinished and s.unfinished_steps < MOST_UNFINISHED:
        s.unfinished_steps += 1


def set_laws(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs, left: int) -> None:
    """Here and below, a test of a length spares Python the call. The C has neither."""
    shafts.set_torques(layout, work, p.shafts, s.shafts, u.ports)
    if len(s.converters):  # early, so that the processor does the rest while it divides
        converters.set_rows(layout, work)
    if len(s.flanges):
        flanges.add_torques(layout, work)
    if len(s.pistons):
        pistons.set_capacities(layout, work, p.pistons, s.pistons, u.pistons, s.clutches, s.started)
    clutches.set_limits(layout, work, p.clutches, s.clutches, u.clutches, s.started)
    if len(s.freewheels):
        freewheels.set_limits(layout, work, s.freewheels)
    if len(s.dogs):
        dogs.set_limits(layout, work, p.dogs, s.dogs, u.dogs)
    if len(s.variators):
        variators.set_limits(layout, work, p.variators, s.variators, u.variators)
    if len(s.dynamometers):
        dynamometers.set_limits(layout, work, p.dynamometers, u.dynamometers, left)


def record(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    work.shifted, work.heat_share = not s.started, 1.0
    heat.find_powers(layout, work)
    if work.searched or len(s.springs):
        heat.find_share(layout, work)
    shafts.record(work, p.shafts, s.shafts)
    clutches.record(layout, work, p.clutches, s.clutches, p.oil_temperature)
    if len(s.freewheels):
        freewheels.record(layout, work, s.freewheels)
    if len(s.dogs):
        dogs.record(layout, work, p.dogs, s.dogs)
    if len(s.variators):
        variators.record(layout, work, s.variators)
    if len(s.dynamometers):
        dynamometers.record(layout, work, s.dynamometers)
    if len(s.springs):
        springs.record(layout, work, p.springs, s.springs)
    if len(s.converters):
        converters.record(layout, work, s.converters)
    if len(s.losses):
        losses.record(layout, work, s.losses)
    if len(work.rounds) > len(s.losses):
        differentials.record(layout, work, s.differentials)
        worms.record(layout, work, s.worms)
        loss_maps.record(layout, work, s.loss_maps)
    if len(s.sensors):
        sensors.record(layout, work, s.sensors)
    if work.shifted:
        s.gear = locked_gear(layout, work, s.gear)
    s.started = True


def clear_means(s: State) -> None:
    """These outputs are means over the substeps."""
    for clutch in s.clutches:
        clutch.torque, clutch.loss_power = 0.0, 0.0
    for freewheel in s.freewheels:
        freewheel.torque = 0.0
    for dog in s.dogs:
        dog.torque = 0.0
    for variator in s.variators:
        variator.torque = 0.0
    for dynamometer in s.dynamometers:
        dynamometer.torque = 0.0
    for spring in s.springs:
        spring.torque = 0.0
    for converter in s.converters:
        converter.pump_torque, converter.turbine_torque = 0.0, 0.0
    for sensor in s.sensors:
        sensor.load = 0.0


@rare
def locked_gear(layout: Layout, work: Work, before: int) -> int:
    """Return a gear whose elements are all locked: the one it was, or else the table's first."""
    found = 0
    for gear in layout.gears:
        engaged = True
        for r, closes in enumerate(gear.closes):
            engaged = engaged and (not closes or (work.rows[r].stuck and work.rows[r].high > 0.0))
        if engaged and (found == 0 or gear.number == before):
            found = gear.number
    return found


class PartNames(NamedTuple):
    """What a driveline file adds to the layout."""

    name: str
    description: str
    fingerprint: int
    parts: tuple[tuple[str, tuple[str, ...]], ...]  # by the name of each record that they have
    start_values: tuple[tuple[str, float], ...]


def driveline_model(layout: Layout, names: PartNames) -> Model:
    hints = (x for whole in (Parameters, Inputs, State) for x in get_type_hints(whole).values())
    records = (get_args(hint)[0] for hint in hints if get_args(hint))
    return Model(
        name=names.name,
        description=names.description,
        family="Driveline",
        fingerprint=names.fingerprint,
        recipe=(__name__, "driveline_model", (layout, names)),
        reference_block=10_000,
        starts_from_inputs=bool(layout.dynamometers or layout.flanges),
        adds_vectors=True,
        layout=layout,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={record: dict(names.parts)[record.__name__] for record in records},
        starts=dict(names.start_values),
        new_work=partial(new_work, layout),
        check_stage=setup.check,
        prepare_stage=setup.prepare,
        start_stage=setup.start,
        step_stage=step,
    )
