"""Your own controller, written in Python, in the place of ShiftController.fmu."""

from powershift_fmu import Block, build, cosimulate

LAUNCH_SPEED, UPSHIFT_SPEED = 150.0, 350.0  # rad/s of the engine
HANDOVER_TIME = 0.25  # s


class Controller:
    def __init__(self):
        self.handed_over = 0.0

    def step(self, _time, step, inputs):
        engine_torque, engine_speed = inputs["M1"], inputs["w1"]
        if self.handed_over or engine_speed > UPSHIFT_SPEED:
            self.handed_over = min(self.handed_over + step / HANDOVER_TIME, 1.0)
            capacity = 1.3 * engine_torque  # the excess pulls the engine down to second gear
            return {"Kca": (1 - self.handed_over) * capacity, "Kcb": self.handed_over * capacity}
        # Clutch a grips harder as the engine speeds up, and so it locks by itself.
        return {"Kca": engine_torque + 1.0 * (engine_speed - LAUNCH_SPEED), "Kcb": 0.0}


fmus = build("fmus")
controller = Block(
    Controller().step, inputs={"M1": "N.m", "w1": "rad/s"}, outputs={"Kca": "N.m", "Kcb": "N.m"}
)
run = cosimulate(
    {"car": fmus["EngineVehicle.fmu"], "controller": controller, "gearbox": fmus["Powershift.fmu"]},
    {"gearbox.w2_start": 0, "car.throttle": 0.6, "car.coupling_delay": 0},
    step=0.01,
    stop=10,
)

print(f"{3.6 * run['car.vehicle_speed'][-1]:.0f} km/h in gear {run['gearbox.gear'][-1]}")
run.plot("results/own_controller.png", signals=["gearbox.w1", "gearbox.Mout", "gearbox.gear"])
