"""The paper's gearbox, to step in a user's loop."""

from typing import Any

from ..design.gearbox.variants import gearbox_alone
from ..design.settings.parameter_file import Parameters, Settings
from ..model.kit.declaration import STEP, Variable
from ..model.kit.errors import PowershiftError
from ..model.kit.stepper import Stepper, require_finite
from ..model.powershift.gearbox import GEARBOX
from ..model.powershift.variables import GearboxState


class Gearbox:
    """The paper's gearbox, to step inside your control loop.

    Parameters come as keywords, a dict or a TOML file, in SI units or as text with a unit:
    J1, J2, Ra, Rb, w1_start, w2_start, damping1, damping2 and oil_temperature, and with _a or _b
    after them: peak, friction_slope, drag, lag, heat_capacity and cooling.
    `state` is immutable. Keep it and assign it again to roll back.

    >>> box = Gearbox(J1=0.2, w1_start="3000 rpm")
    >>> box.step(0.01, M1=40, Kca=80).Mca
    80.0
    """

    def __init__(self, parameters: Parameters = None, /, **more: Any) -> None:
        transmission = gearbox_alone(Settings.of(parameters, more), None)
        if transmission.model is not GEARBOX:
            raise PowershiftError(f"{parameters} holds a driveline: give it to Driveline")
        if held := list(transmission.held_inputs):
            raise PowershiftError(f"{held[0]} is an input: give it to step()")
        self._values = transmission.parameters
        self._stepper = Stepper(GEARBOX, GEARBOX.configured(self._values))
        self.state: GearboxState = GearboxState(*GEARBOX.start(self._stepper.parameters, [0.0] * 4))
        require_finite(self.state)

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter, in SI units."""
        return dict(self._values)

    def step(
        self, step: float, *, M1: float = 0.0, M2: float = 0.0, Kca: float = 0.0, Kcb: float = 0.0
    ) -> GearboxState:
        """Hold the inputs for `step` seconds, and return the state at the end."""
        inputs = list(map(Variable.checked, GEARBOX.inputs, (M1, M2, Kca, Kcb)))
        self.state = GearboxState(*self._stepper.advance(self.state, inputs, STEP.checked(step)))
        return self.state

    def __repr__(self) -> str:
        values, s = self._values, self.state
        shown = [
            v.name for k, v in enumerate(GEARBOX.parameters) if k < 4 or values[v.name] != v.start
        ]
        settings = ", ".join(f"{name}={values[name]:.6g}" for name in shown)
        return f"<Gearbox({settings}) at w1={s.w1:.6g}, w2={s.w2:.6g} rad/s, gear={s.gear}>"
