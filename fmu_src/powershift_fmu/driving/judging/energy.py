"""A drive's energy, from the fuel and the battery to the road."""

from typing import NamedTuple

import numpy as np

from ...design.car import Car
from ...design.driveline.part import Run
from ...design.powertrain.port_loads import spare_ports
from ...model.car import tyres, vehicle
from ...model.car.engine import HEATING_VALUE
from ...model.car.layout import MotorPosition
from ...results.energy import gearbox_energy
from ...results.recording import Recording
from ...tables.timeline import Floats
from .sources import signals_of_motor


class DriveEnergy(NamedTuple):
    """In joules, over the whole drive."""

    supplied: dict[str, float]  # by the fuel and the battery
    spent: dict[str, float]  # by each loss, and on the hill and the speed that were gained

    @property
    def remainder(self) -> float:
        """What is left unexplained: the error of steps in which a slip ends or reverses."""
        return sum(self.supplied.values()) - sum(self.spent.values())


def drive_energy(run: Recording, car: Car) -> DriveEnergy:
    account = _Account(run, car)
    if not car.load.is_electric:
        account.add_engine()
    if car.load.motor_names:
        account.add_motors()
    account.add_gearbox()
    account.add_port_loads()
    account.add_vehicle()
    if car.load.parameters.tyres:
        account.add_wheel_slip()
    return DriveEnergy(account.supplied, account.spent)


class _Account:
    def __init__(self, run: Recording, car: Car) -> None:
        self.run, self.car, self.seconds = run, car, np.diff(run["time"])
        self.supplied: dict[str, float] = {}
        self.spent: dict[str, float] = {}

    def spend(self, name: str, joules: float) -> None:
        self.spent[name] = self.spent.get(name, 0.0) + float(joules)

    def felt(self, output: Floats) -> Floats:
        """Return an output as another part has it in each step: in parallel, a step late."""
        return output[:-1] if self.car.load.parameters.coupling_delay else output[1:]

    def work(self, torque: Floats, shaft: str | None) -> float:
        angle = self.run[self.car.plant.signal(str(shaft), "angle")]
        return float(self.felt(torque) @ np.diff(angle))

    def without_motors(self, total: str, position: MotorPosition) -> Floats:
        """Return M1 or M2 less the torques of the motors that add to it."""
        load, torque = self.car.load, self.run[total]
        for name, tables in zip(load.motor_names, load.model.layout.motors, strict=True):
            if tables.position == position:
                torque = torque - self.run[signals_of_motor(self.car, name)[1]]
        return torque

    @property
    def shaft_torque(self) -> Floats:
        return -self.without_motors("M2", MotorPosition.OUTPUT)

    def add_engine(self) -> None:
        shaft = self.car.plant.transmission.design.input
        self.supplied["fuel"] = float(self.run["fuel"][-1]) * HEATING_VALUE
        gross = self.run["engine_torque"]
        self.spend("engine", self.supplied["fuel"] - self.work(gross, shaft))
        if self.car.load.parameters.accessory_power:
            net = self.without_motors("M1", MotorPosition.INPUT)
            self.spend("accessories", self.work(gross - net, shaft))

    def add_motors(self) -> None:
        run, load = self.run, self.car.load
        self.supplied["battery"] = left = float(run["battery_energy"][-1])
        for pack in load.parameters.packs:
            heat = pack.resistance * float(run["battery.current"][1:] ** 2 @ self.seconds)
            self.spend("battery", heat)
            left -= heat
        for name in load.motor_names:
            _, torque, power = signals_of_motor(self.car, name)
            shaft = load.motors[name].shaft if name else self.car.plant.transmission.design.input
            taken = float(run[power][1:] @ self.seconds)
            self.spend(load.title_of(name), taken - self.work(run[torque], shaft))
            left -= taken
        if load.parameters.accessory_power:
            self.spend("accessories", left)

    def add_gearbox(self) -> None:
        run, transmission = self.run, self.car.plant.transmission
        design, name, values = transmission.design, transmission.variable, transmission.parameters
        zeros, damped = np.zeros(len(run["time"])), {}
        for spring in design.of("springs"):
            torque, twist = (run[name(spring.name, key)] for key in ("torque", "twist"))
            stored = spring.elastic_gain(Run(run, values, name))
            damped[name(spring.name, "loss")] = torque[1:] @ np.diff(twist) - stored
        torques = {name(port, "torque"): zeros for port in design.ports}  # they are counted above
        inside = gearbox_energy({**run, **torques}, transmission, values, damped)
        slipping = {transmission.title(clutch) for clutch in self.car.plant.clutches}
        for part, loss in inside.losses.items():
            is_a_converter = part in design.names("converters")
            kind = "clutches" if part in slipping else "converter" if is_a_converter else "gearbox"
            self.spend(kind, loss)
        self.spend("gearbox", inside.springs)
        self.spend("motion", inside.kinetic)

    def add_port_loads(self) -> None:
        for port, torque in spare_ports(self.car).items():
            self.spend(f"load on {port}", -self.work(self.run[torque], port))

    def add_vehicle(self) -> None:
        run, p = self.run, self.car.load.parameters
        speed, travel = run["vehicle_speed"], np.diff(run["distance"])
        taken = self.work(self.shaft_torque, self.car.plant.transmission.design.output)
        given = vehicle.radians_per_metre(p) * np.dot(self.shaft_torque[1:], travel)
        self.spend("driveshaft", taken - given)

        grade = self.felt(run["grade"])
        cosine = 1 / np.hypot(1.0, grade)
        # The body's friction is the rolling's first, then the drawbar's, and the rest the brakes'.
        on_the_wheels = run["wheel_brake_force"][1:] if p.tyres else 0.0
        on_the_body = run["friction_force"][1:] - on_the_wheels
        friction, direction = np.abs(on_the_body), np.sign(on_the_body)
        rolling = np.minimum(friction, vehicle.rolling_force(p) * cosine)
        drawbar = np.minimum(friction - rolling, self.felt(run["drawbar"]))
        forces = {
            "brakes": direction * (friction - rolling - drawbar) + on_the_wheels,
            "rolling": direction * rolling,
            "air": vehicle.air_resistance(p, speed[:-1]),  # type: ignore[arg-type]
            "drawbar": direction * drawbar,
            "hill": p.mass * vehicle.GRAVITY * grade * cosine,
        }
        for name, force in forces.items():
            self.spend(name, np.dot(force, travel))
        gained = 0.5 * p.mass * (speed[-1] ** 2 - speed[0] ** 2)
        self.spend("motion", self.spent.pop("motion") + gained)

    def add_wheel_slip(self) -> None:
        """So far the driven wheels were taken to roll with the vehicle."""
        run, p = self.run, self.car.load.parameters
        wheels, speed = run["wheel_speed"], run["vehicle_speed"]
        slid = 0.5 * ((wheels - speed)[1:] + (wheels - speed)[:-1]) * self.seconds
        self.spend("tyres", run["tyre_loss"][-1])
        self.spend("brakes", run["wheel_brake_force"][1:] @ slid)
        self.spend("driveshaft", -vehicle.radians_per_metre(p) * (self.shaft_torque[1:] @ slid))
        spin = 0.5 * tyres.wheel_mass(p) * (wheels**2 - speed**2)
        self.spend("motion", self.spent.pop("motion") + spin[-1] - spin[0])
