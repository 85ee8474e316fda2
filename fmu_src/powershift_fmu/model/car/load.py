"""An engine or a motor, and the vehicle: the load on both shafts of the gearbox."""

from ..kit.model import Model, NoTables
from . import electric_drive, engine, motor, vehicle
from . import variables as v
from .variables import Inputs, LoadParameters, State, Work


def check(_layout: NoTables, p: LoadParameters, _work: Work) -> None:
    for own_engine in p.engines:
        engine.check(own_engine)
    for own_motor in p.motors:
        motor.check(own_motor)


def prepare(_layout: NoTables, p: LoadParameters, Ts: float, work: Work) -> None:
    for own in p.engines:
        largest = engine.largest_step(own, p.J1)
        if largest < vehicle.largest_step(p):
            vehicle.require_step(Ts, largest, "the engine's friction against J1")
    vehicle.require_stable_shaft(p, Ts)
    work.Ts = Ts


def start(_layout: NoTables, p: LoadParameters, _work: Work, s: State, u: Inputs) -> None:
    """Settle for these inputs."""
    brake = u.brake
    for k, own_engine in enumerate(p.engines):
        s.M1 = engine.start(own_engine, p.J1, s.engines[k], u)
    for own_motor in p.motors:
        s.M1, brake = electric_drive.blend(p, own_motor, u, True, 0.0)
    vehicle.start(p, s, u, brake)


def step(layout: NoTables, p: LoadParameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        start(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
    brake, Ts = u.brake, work.Ts
    for k, own_engine in enumerate(p.engines):
        s.M1 = engine.step(own_engine, p.J1, s.engines[k], u, Ts)
    for own in p.motors:
        rolling = s.vehicle_speed * u.w2 * vehicle.radians_per_metre(p) > 0.0
        trim = u.torque_trim + electric_drive.damping_torque(p, own, Ts, s.vehicle_speed, u)
        demand, brake = electric_drive.blend(p, own, u, rolling, trim)
        s.M1 = demand + (s.M1 - demand) * own.torque_lag / (own.torque_lag + Ts)
        drawn = Ts * motor.battery_power(own, s.M1 * u.w1)
        s.batteries[0].battery_energy += drawn
        s.batteries[0].recovered_energy += max(-drawn, 0.0)
    vehicle.roll(p, s, u, brake, Ts)
    s.started = True


def load_model(is_electric: bool) -> Model:
    name, source = ("ElectricVehicle", "Motor") if is_electric else ("EngineVehicle", "Engine")
    engines, motors = ([], [""]) if is_electric else ([""], [])
    return Model(
        name=name,
        description=f"{source}, driveshaft and vehicle: the load on both shafts of the gearbox",
        family=name,
        recipe=(__name__, "load_model", (is_electric,)),
        starts_from_inputs=True,
        parameter_type=LoadParameters,
        input_type=Inputs,
        state_type=State,
        parts={
            **dict.fromkeys((v.Engine, v.EngineState), engines),
            **dict.fromkeys((v.Motor, v.Selector, v.BatteryState), motors),
        },
        new_work=Work,
        check_stage=check,
        prepare_stage=prepare,
        start_stage=start,
        step_stage=step,
    )


ENGINE_VEHICLE, ELECTRIC_VEHICLE = load_model(is_electric=False), load_model(is_electric=True)
