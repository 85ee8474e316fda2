"""What the package shows of a gearbox: its connectors, and its variables' names."""

from dataclasses import dataclass
from fractions import Fraction

from ...design.driveline import kinematics
from ...design.driveline.design import Design
from ...design.gearbox.transmission import Transmission
from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError
from .syntax import identifiers

OUR_NAMES = ("Ts", "stepper", "Internal")  # in the model Gearbox
LEAST_INERTIA = 1e-4  # of a shaft that has only a flange's inertia, as a share of that


@dataclass(frozen=True)
class Interface:
    package: str
    transmission: Transmission  # with a port, and no flange, on each shaft that has a connector
    connectors: dict[str, str]  # the shaft of each, by its name in Modelica
    inputs: tuple[Variable, ...]  # all but the torques that the connectors replace
    names: dict[str, str]  # in Modelica, of those inputs, the parameters and the outputs
    start_switches: dict[str, str]  # by shaft, the parameter that fixes its start

    @classmethod
    def of(cls, transmission: Transmission) -> "Interface":
        shafts = _connected_shafts(transmission.design)
        transmission = _with_ports_for_flanges(transmission)
        model = transmission.model
        torques = {transmission.variable(shaft, "torque") for shaft in shafts.values()}
        inputs = tuple(v for v in model.inputs if v.name not in torques)
        variables = [v.name for v in (*inputs, *model.parameters, *model.outputs)]

        named = identifiers(shafts, [*OUR_NAMES, *(x for x in variables if "." not in x)])
        connectors = {named[name]: shaft for name, shaft in shafts.items()}
        switches = {shaft: f"{name}.start_fixed" for name, shaft in reversed(connectors.items())}
        names = identifiers([*variables, *switches.values()], [*OUR_NAMES, *connectors])
        start_switches = {shaft: names.pop(switch) for shaft, switch in switches.items()}
        package = identifiers([model.name])[model.name]
        return cls(package, transmission, connectors, inputs, names, start_switches)

    @property
    def shafts(self) -> list[str]:
        """Those that have a connector. Several connectors on one shaft are one flange."""
        return list(dict.fromkeys(self.connectors.values()))

    def name(self, part: str, key: str) -> str:
        return self.names[self.transmission.variable(part, key)]

    def apparent_inertia(self, shaft: str) -> float:
        """Return the inertia that a torque on a shaft meets while all clutches are open."""
        design = self.transmission.design
        return kinematics.inertia_at(design, kinematics.geared(design), shaft)

    def places(self, key: str, variables: tuple[Variable, ...]) -> list[int]:
        """Return where each flange's variable is among these, counting from 1."""
        names = [variable.name for variable in variables]
        return [names.index(self.transmission.variable(shaft, key)) + 1 for shaft in self.shafts]


def _connected_shafts(design: Design) -> dict[str, str]:
    flanges = {part.name: part["shaft"] for part in design.of("flanges")}
    ends = {"flange_a": design.input, "flange_b": design.output}
    ends_given = {name: shaft for name, shaft in ends.items() if shaft}
    shafts = flanges or ends_given or {port: port for port in design.ports}
    if not shafts:
        raise PowershiftError(
            f"{design.source} has no shaft for a Modelica connector: "
            "give it a flange, or name its input or its output"
        )
    return shafts


def _with_ports_for_flanges(transmission: Transmission) -> Transmission:
    """Modelica has the other model's inertia, which may be none. So each shaft needs some here."""
    design = transmission.design
    massive = ({part.name: Fraction(1)} for part in design.of("shafts") if part["inertia"])
    loose = kinematics.geared(design).requiring(*massive)
    inertias = {
        f"{flange['shaft']}.inertia": LEAST_INERTIA * flange["inertia"]
        for flange in design.of("flanges")
        if loose.solved[flange["shaft"]]
    }
    if inertias:
        transmission = transmission.with_values(inertias)
    return transmission.without_flanges(as_ports=True)
