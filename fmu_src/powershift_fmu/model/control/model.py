"""The controller as a model, for one gearbox's table."""

from functools import partial
from typing import NamedTuple

from ..kit.model import Model
from . import controller
from .actuator_variables import Actuator, Estimate, Fill, Fork, Order, Valve
from .hybrid_variables import EngineOrder, MotorLimit, MotorOrder, Sharing
from .inputs import Gauge, Inputs, InputShaft, MotorSensors, Sensor, Sleeve, Speedometer
from .plan_variables import ShiftPoint
from .table import COMMANDED, DOG, HYDRAULIC, ShiftTable
from .variables import FULL_LOAD_POINTS, FullLoad, Parameters, State
from .variator_variables import (
    GearedNeutral,
    RatioSensor,
    SpeedLine,
    SpeedLoop,
    VariatorLimits,
    VariatorOrder,
)
from .work import new_work


class ControllerNames(NamedTuple):
    name: str
    elements: tuple[str, ...]
    has_sensors: bool
    input_shafts: tuple[str, ...]
    motors: tuple[str, ...]
    batteries: tuple[str, ...]
    fingerprint: int | None
    renamed: tuple[tuple[str, str], ...]
    shift_points: tuple[str, ...] = ()
    variators: tuple[str, ...] = ()


def controller_model(layout: ShiftTable, names: ControllerNames) -> Model:
    def of(*kinds: int) -> list[str]:
        return [n for n, x in zip(names.elements, layout.elements, strict=True) if x.kind in kinds]

    return Model(
        name=names.name,
        description="Launch and clutch-to-clutch shift control",
        family="ShiftController",
        fingerprint=names.fingerprint,
        recipe=(__name__, "controller_model", (layout, names)),
        reference_block=100 if names.fingerprint is None else 10_000,
        starts_from_inputs=True,
        is_inlined=False,
        layout=layout,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={
            **dict.fromkeys((Actuator, Estimate), of(COMMANDED, HYDRAULIC)),
            **dict.fromkeys((Fill, Valve), of(HYDRAULIC)),
            **dict.fromkeys((Sleeve, Fork), of(DOG)),
            **dict.fromkeys((MotorLimit, MotorSensors, MotorOrder), names.motors),
            **dict.fromkeys((Sharing, Speedometer, EngineOrder), [""] if names.motors else []),
            **dict.fromkeys((VariatorLimits, RatioSensor, VariatorOrder), names.variators),
            **dict.fromkeys((SpeedLine, SpeedLoop), [""] if names.variators else []),
            GearedNeutral: [""] if layout.stepless.has_neutral else [],
            ShiftPoint: names.shift_points,
            Gauge: names.batteries,
            Order: of(COMMANDED),
            Sensor: names.elements if names.has_sensors else (),
            InputShaft: names.input_shafts,
            FullLoad: [f"full_load_{n}" for n in range(FULL_LOAD_POINTS)],
        },
        renamed=dict(names.renamed),
        # An FMU is packed before it gets its values, and even then a shift's torques must rise.
        starts={f"{point}.torque": n for n, point in enumerate(names.shift_points)},
        new_work=partial(new_work, layout),
        check_stage=controller.check,
        prepare_stage=controller.prepare,
        start_stage=controller.start,
        step_stage=controller.step,
    )
