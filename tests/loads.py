"""The load by itself, as on a test bench, and a gearbox with a port for a motor."""

from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.load.load import Load
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.model.kit.stepper import Stepper


def hybrid(**tables):
    """A two-speed, with a motor's shaft that turns twice as fast as its output."""
    ends = {"a": "engine", "b": "output"}
    return {
        "name": "Hybrid",
        "input": "engine",
        "output": "output",
        "shafts": {
            "engine": {"inertia": 0.1},
            "motor": {"inertia": 0.02, "port": True},
            "idler": {"inertia": 0.001},
            "output": {"inertia": 0.5},
        },
        "meshes": {
            "first": {"a": "motor", "b": "idler", "ratio": 2},
            "second": {"a": "idler", "b": "output", "ratio": 1},
        },
        "clutches": {"low": ends | {"ratio": 3}, "high": ends | {"ratio": 2}},
        "gears": {"1": ["low"], "2": ["high"]},
    } | tables


class Bench:
    """Inputs hold until they are given again. The output shaft turns at the speed w2."""

    def __init__(self, parameters=None, model=None):
        self.load = Load.of(transmission_of(Settings.of(parameters), model), {}, {})
        self.model = self.load.model
        self.stepper = Stepper(self.model, self.load.parameters)

    def start(self, **inputs):
        self.inputs = {v.name: v.start for v in self.model.inputs} | self.model.checked(inputs)
        self.state = self.model.start(self.load.parameters, list(self.inputs.values()))
        return self.outputs

    def step(self, length, **inputs):
        self.inputs |= self.model.checked(inputs)
        self.state = self.stepper.advance(self.state, list(self.inputs.values()), length)
        self.inputs["phi2"] += length * self.inputs["w2"]
        return self.outputs

    def settle(self, **inputs):
        self.step(0.01, **inputs)
        return [self.step(0.01) for _ in range(200)][-1]

    @property
    def outputs(self):
        return {v.name: x for v, x in zip(self.model.states, self.state, strict=True)}

    def __getitem__(self, name):
        return self.outputs[name]
