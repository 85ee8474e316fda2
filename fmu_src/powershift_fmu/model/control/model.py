"""The controller as a model, for one gearbox's table."""

from functools import partial
from typing import NamedTuple

from ..kit.model import Model
from . import controller
from . import variables as v
from .table import COMMANDED, DOG, HYDRAULIC, ShiftTable


class ControllerNames(NamedTuple):
    name: str
    elements: tuple[str, ...]
    has_sensors: bool
    input_shafts: tuple[str, ...]
    motors: tuple[str, ...]
    batteries: tuple[str, ...]
    fingerprint: int | None
    renamed: tuple[tuple[str, str], ...]


def new_work(layout: ShiftTable) -> v.Work:
    def line() -> list[float]:
        return [0.0] * len(layout.pedals)

    gears, elements = len(layout.gears), len(layout.elements)
    lines = [v.Lines(line(), line(), line(), line()) for _ in range(gears)]
    return v.Work([0.0] * gears, lines, [0.0] * elements, [False] * elements)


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
        parameter_type=v.Parameters,
        input_type=v.Inputs,
        state_type=v.State,
        parts={
            **dict.fromkeys((v.Actuator, v.Estimate), of(COMMANDED, HYDRAULIC)),
            **dict.fromkeys((v.Fill, v.Valve), of(HYDRAULIC)),
            **dict.fromkeys((v.Sleeve, v.Fork), of(DOG)),
            **dict.fromkeys((v.MotorLimit, v.MotorSensors, v.MotorOrder), names.motors),
            **dict.fromkeys(
                (v.Sharing, v.Speedometer, v.EngineOrder), [""] if names.motors else []
            ),
            v.Gauge: names.batteries,
            v.Order: of(COMMANDED),
            v.Sensor: names.elements if names.has_sensors else (),
            v.InputShaft: names.input_shafts,
            v.FullLoad: [f"full_load_{n}" for n in range(v.FULL_LOAD_POINTS)],
        },
        renamed=dict(names.renamed),
        new_work=partial(new_work, layout),
        check_stage=controller.check,
        prepare_stage=controller.prepare,
        start_stage=controller.start,
        step_stage=controller.step,
    )
