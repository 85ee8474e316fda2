from functools import cache

import pytest

from powershift_fmu.design.car import Car
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.model.control import advance, observe
from powershift_fmu.model.control.table import index_of


@cache
def car_of(template):
    return Car.around(Plant(transmission_of(Settings(), template)))


class Desk:
    """A template's controller with no car behind it, whose layers are called one at a time."""

    def __init__(self, template, step=0.01, **parameters):
        car = car_of(template)
        self.model, self.layout = car.plant.controller, car.plant.table
        self.p = self.model.configured(car.controller_values | parameters)
        self.work = self.model.prepare(self.p, step).work
        self.s = self.model.shapes[2].nested([v.start for v in self.model.states])
        self.elements = list(car.plant.clutches)

    def index(self, gear):
        return index_of(self.layout, gear)

    def ratio(self, gear):
        return self.work.ratios[self.index(gear)]

    def row(self, inputs):
        given = self.model.checked(inputs)
        return [v.start_in(given) for v in self.model.inputs]

    def observe(self, inputs):
        u = self.model.shapes[1].nested(self.row(inputs))
        observe.observe(self.layout, self.p, self.work, self.s, u)
        return self.work.seen

    def advance(self, wanted):
        """Return the phase and the target after one step, with the observation as it stands."""
        advance.advance(self.layout, self.p, self.work, self.s, self.work.seen, self.index(wanted))
        return self.s.phase, self.s.target_gear


@pytest.fixture
def desk():
    return Desk
