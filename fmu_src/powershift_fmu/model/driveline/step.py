"""One step of a driveline, and the model that runs it."""

from functools import partial
from typing import NamedTuple

from ..kit.model import Model
from . import converters, friction, losses, mode, setup, solver, springs, swings
from . import variables as v
from .layout import Layout
from .variables import MOST_UNFINISHED, Inputs, Parameters, State
from .work import Work, new_work


def step(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    clear_means(s)
    work.unfinished = False
    for _ in range(p.substeps):
        substep(layout, p, work, s, u)
    if work.unfinished and s.unfinished_steps < MOST_UNFINISHED:
        s.unfinished_steps += 1


def substep(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    for i, shaft in enumerate(s.shafts):
        work.speed[i] = shaft.speed
        work.external[i] = 0.0 - p.shafts[i].damping * shaft.speed if work.viscous else 0.0
    for k, port in enumerate(u.ports):
        work.external[layout.ports[k]] += port.torque

    friction.set_limits(layout, p, work, s, u)
    converters.set_rows(layout, work)
    if len(layout.springs):
        losses.set_limits(layout, p, work, s)
        solver.guess(layout, work)
        mode.update(layout, work)
        swings.update_weights(layout, p, work)
    solve(layout, p, work, s)
    # Equal weights gain energy only where a slip ends, and backward Euler never does.
    if len(layout.springs) and springs.create_energy(layout, p, work, s):
        springs.weigh_alike(work, swings.TRAPEZOIDAL)
        solve(layout, p, work, s)
        if springs.create_energy(layout, p, work, s):
            springs.weigh_alike(work, swings.BACKWARD_EULER)
            solve(layout, p, work, s)

    friction.record(layout, p, work, s)
    springs.record(layout, p, work, s)
    converters.record(layout, work, s)
    losses.record(layout, work, s)
    # Torques are constant over a step, so the mean speeds close the energy balance exactly.
    for i, shaft in enumerate(s.shafts):
        turn = work.Ts * 0.5 * (work.speed[i] + work.end[i])
        shaft.speed = work.end[i]
        shaft.angle += turn
        if work.viscous:
            shaft.loss += p.shafts[i].damping * work.end[i] * turn
    s.started = True


def solve(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    springs.set_rows(layout, p, work, s)
    friction.solve_with_peaks(layout, p, work, s)
    mode.find_end_speeds(layout, work)


def clear_means(s: State) -> None:
    """These outputs are means over the substeps."""
    for clutch in s.clutches:
        clutch.torque, clutch.loss_power = 0.0, 0.0
    for freewheel in s.freewheels:
        freewheel.torque = 0.0
    for spring in s.springs:
        spring.torque = 0.0
    for converter in s.converters:
        converter.pump_torque, converter.turbine_torque = 0.0, 0.0


class PartNames(NamedTuple):
    """What a driveline file adds to the layout."""

    name: str
    description: str
    fingerprint: int
    clutches: tuple[str, ...]
    freewheels: tuple[str, ...]
    springs: tuple[str, ...]
    converters: tuple[str, ...]
    losses: tuple[str, ...]
    started_shafts: tuple[str, ...]
    start_values: tuple[tuple[str, float], ...]


def driveline_model(layout: Layout, names: PartNames) -> Model:
    return Model(
        name=names.name,
        description=names.description,
        family="Driveline",
        fingerprint=names.fingerprint,
        recipe=(__name__, "driveline_model", (layout, names)),
        reference_block=10_000,
        starts_from_inputs=False,
        layout=layout,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={
            **dict.fromkeys((v.Shaft, v.ShaftState), layout.shafts),
            **dict.fromkeys((v.Clutch, v.Actuator, v.ClutchState), names.clutches),
            **dict.fromkeys((v.Spring, v.SpringState), names.springs),
            **dict.fromkeys((v.LossyGear, v.LossState), names.losses),
            v.StartSpeed: names.started_shafts,
            v.Port: [layout.shafts[i] for i in layout.ports],
            v.FreewheelState: names.freewheels,
            v.ConverterState: names.converters,
        },
        starts=dict(names.start_values),
        new_work=partial(new_work, layout),
        check_stage=setup.check,
        prepare_stage=setup.prepare,
        start_stage=setup.start,
        step_stage=step,
    )
