"""An engine, motors and the vehicle: the load on the gearbox's shafts."""

from functools import lru_cache
from zlib import crc32

from ..kit.model import Model
from . import electrics, engine, motor, tyres, vehicle
from . import variables as v
from .layout import Layout, MotorPosition, MotorTables
from .variables import Inputs, LoadParameters, State, Work

BATTERY = "battery"


def check(layout: Layout, p: LoadParameters, _work: Work) -> None:
    for engine_p in p.engines:
        engine.check(layout, engine_p)
    for motor_p in p.motors:
        motor.check(motor_p)
    if len(p.tyres):
        tyres.check(p)


def prepare(_layout: Layout, p: LoadParameters, Ts: float, work: Work) -> None:
    if len(p.engines):
        largest = engine.largest_step(p)
        if largest < vehicle.largest_step(p):
            vehicle.require_step(Ts, largest, "the engine's friction against J1")
    vehicle.require_stable_shaft(p, Ts)
    work.Ts = Ts


def start(layout: Layout, p: LoadParameters, _work: Work, s: State, u: Inputs) -> None:
    """Settle for these inputs."""
    for n, pack in enumerate(p.packs):
        s.packs[n].charge = pack.start_charge
    for each in s.motors:
        each.power = 0.0
    brake = step_sources(layout, p, s, u, 0.0)
    assist = motor_torque(layout, s, MotorPosition.OUTPUT)
    if len(p.tyres):
        tyres.start(p, s, u, brake, assist)
    else:
        vehicle.start(p, s, u, u.w2 / vehicle.radians_per_metre(p), brake, assist)


def step(layout: Layout, p: LoadParameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        start(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
    if len(u.selectors) and len(p.motors) == 1:
        s.motors[0].torque = s.M1  # a state that release 1.1.0 saved has only M1
    brake = step_sources(layout, p, s, u, work.Ts)
    assist = motor_torque(layout, s, MotorPosition.OUTPUT)
    if len(p.tyres):
        tyres.roll(p, s, u, brake, assist, work.Ts)
    else:
        vehicle.roll(p, s, u, brake, assist, work.Ts)
    s.started = True


def step_sources(layout: Layout, p: LoadParameters, s: State, u: Inputs, Ts: float) -> float:
    """Return the friction brake's pedal. With Ts = 0, settle for these inputs."""
    brake, engine_accessory_power, torque = u.brake, 0.0, 0.0
    for k, engine_p in enumerate(p.engines):
        if not len(p.motors) or engine.is_firing(engine_p, u):
            engine_accessory_power = p.accessory_power
        torque = engine.step(layout, p, s.engines[k], u, engine_accessory_power, Ts)
    if len(p.motors):
        brake = electrics.step(layout, p, s, u, p.accessory_power - engine_accessory_power, Ts)
        torque += motor_torque(layout, s, MotorPosition.INPUT)
    s.M1 = torque
    if u.brake_relief and p.max_brake_force:
        return max(brake - u.brake_relief / p.max_brake_force, 0.0)
    return brake


def motor_torque(layout: Layout, s: State, position: int) -> float:
    torque = 0.0
    for k, each in enumerate(s.motors):
        if layout.motors[k].position == position:
            torque += each.torque
    return torque


@lru_cache(maxsize=32)  # the same object, so that its C is kept too
def load_model(
    is_electric: bool, further_motors: tuple[str, ...], has_battery: bool, layout: Layout,
    has_grip: bool = False,
) -> Model:  # fmt: skip
    name, source = ("ElectricVehicle", "Motor") if is_electric else ("EngineVehicle", "Engine")
    engines, first_motor = ([], [""]) if is_electric else ([""], [])
    motors, packs = [*first_motor, *further_motors], [BATTERY] * has_battery
    parts = [name, *further_motors, *packs, *["with grip"] * has_grip]
    return Model(
        name=name,
        description=f"{source}, driveshaft and vehicle: the load on both shafts of the gearbox",
        family=name,
        recipe=(
            __name__,
            "load_model",
            (is_electric, further_motors, has_battery, layout, has_grip),
        ),
        # Tables add no variable, so they leave the saved states as they are.
        fingerprint=crc32(" ".join(parts).encode()),
        starts_from_inputs=True,
        layout=layout,
        parameter_type=LoadParameters,
        input_type=Inputs,
        state_type=State,
        parts={
            **dict.fromkeys((v.Engine, v.EngineInputs, v.EngineState), engines),
            **dict.fromkeys((v.Motor, v.MotorState), motors),
            **dict.fromkeys((v.Battery, v.PackState), packs),
            **dict.fromkeys((v.Tyres, v.Road, v.WheelState), [""] * has_grip),
            v.Selector: first_motor,
            v.MotorInputs: further_motors,
            v.BatteryState: [""] if motors else [],
        },
        renamed={"torque": "motor_torque", "power": "motor_power"},
        new_work=Work,
        check_stage=check,
        prepare_stage=prepare,
        start_stage=start,
        step_stage=step,
    )


ENGINE_VEHICLE = load_model(False, (), False, Layout())
ELECTRIC_VEHICLE = load_model(True, (), False, Layout(motors=(MotorTables(),)))
