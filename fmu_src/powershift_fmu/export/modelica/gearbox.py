"""The model Gearbox, which users drag into a diagram, and the stepper inside it."""

from textwrap import fill

from ...model.kit.declaration import Variable
from .icon import PICTURE, Icon
from .interface import Interface
from .syntax import array, number, string, template

TYPES = {float: "Real", int: "Integer", bool: "Boolean"}


def gearbox_model(interface: Interface, icon: Icon) -> str:
    declarations = [*_parameters(interface), *_connectors(interface, icon)]
    modifiers = [_wrapped(f"{name} = {value}") for name, value in _modifiers(interface).items()]
    return template(
        "Gearbox.mo",
        package=interface.package,
        description=string(interface.transmission.model.description),
        declarations="\n".join(declarations),
        modifiers=",\n".join(modifiers),
        equations="\n".join(f"  {equation};" for equation in _equations(interface)),
        icon=icon.annotations(),
        picture=PICTURE,
    )


def internal_package(interface: Interface, c_file: str) -> str:
    model = interface.transmission.model
    return template(
        "Internal.mo",
        package=interface.package,
        c_file=c_file,
        parameters=len(model.parameters),
        inputs=len(model.inputs),
        states=len(model.states),
        flanges=len(interface.shafts),
        inertia_places=array(interface.places("inertia", model.parameters)),
        torque_places=array(interface.places("torque", model.inputs)),
        speed_places=array(interface.places("speed", model.states)),
    )


def _parameters(interface: Interface) -> list[str]:
    transmission, lines = interface.transmission, []
    for v in transmission.model.parameters:
        value = number(v.start_in(transmission.values), v.type)
        declared = f"parameter {TYPES[v.type]} {interface.names[v.name]}{_attributes(v)} = {value}"
        part = v.name.rpartition(".")[0]
        group = f"Dialog(group = {string(part)})" if part else ""
        lines.append(_declaration(declared, v.quantity.description, group))
    for shaft in interface.shafts:
        declared = f"parameter Boolean {interface.start_switches[shaft]} = true"
        description = f"Whether the gearbox decides the start speed and angle of the shaft {shaft}"
        annotation = 'Evaluate = true, Dialog(tab = "Initialization")'
        lines.append(_declaration(declared, description, annotation))
    return lines


def _connectors(interface: Interface, icon: Icon) -> list[str]:
    def signal(v: Variable, causality: str) -> str:
        name = interface.names[v.name]
        declared = f"Internal.{TYPES[v.type]}{causality} {name}{_attributes(v)}"
        return _declaration(declared, v.quantity.description, icon.placement(name))

    flanges = [
        _declaration(f"Internal.Flange {name}", f"Flange on the shaft {x}", icon.placement(name))
        for name, x in interface.connectors.items()
    ]
    inputs = [signal(v, "Input") for v in interface.inputs]
    return flanges + inputs + [signal(v, "Output") for v in interface.transmission.model.outputs]


def _attributes(variable: Variable) -> str:
    q = variable.quantity
    bounds = {"min": q.min if q.above is None else q.above, "max": q.max}
    attributes = [f"unit = {string(q.unit)}"] if q.unit and variable.type is float else []
    attributes += [f"{k} = {number(x, variable.type)}" for k, x in bounds.items() if x is not None]
    return f"({', '.join(attributes)})" if attributes else ""


def _declaration(declared: str, description: str, annotation: str) -> str:
    annotated = f"\n    annotation ({annotation})" if annotation else ""
    return f"  {declared} {string(description)}{annotated};"


def _modifiers(interface: Interface) -> dict[str, str]:
    transmission, names = interface.transmission, interface.names
    model, design = transmission.model, transmission.design
    # Other inputs may follow from the outputs, which would make the start an algebraic loop.
    at_the_start = {
        transmission.variable(x.name, key) for x in design.parts.values() for key in x.start_inputs
    }
    # A light shaft borrows inertia from those that are geared to it.
    shares = len(interface.shafts)
    inertias = (
        f"max({interface.name(shaft, 'inertia')}, {interface.apparent_inertia(shaft) / shares:.3g})"
        for shaft in interface.shafts
    )
    return {
        "Ts": "Ts",
        "parameters": array(names[v.name] for v in model.parameters),
        "m": array(inertias),
        "start_fixed": array(interface.start_switches[shaft] for shaft in interface.shafts),
        "inputs": array(names.get(v.name, 0) for v in model.inputs),
        "start_inputs": array(names[v.name] if v.name in at_the_start else 0 for v in model.inputs),
    }


def _equations(interface: Interface) -> list[str]:
    equations = [
        f"connect({name}, stepper.flange[{interface.shafts.index(shaft) + 1}])"
        for name, shaft in interface.connectors.items()
    ]
    for place, v in enumerate(interface.transmission.model.states, 1):
        if not v.quantity.internal:
            real = f"stepper.state[{place}]"
            value = {float: real, int: f"integer({real})", bool: f"{real} > 0.5"}[v.type]
            equations.append(f"{interface.names[v.name]} = {value}")
    return equations


def _wrapped(modifier: str) -> str:
    return fill(
        modifier, 100, initial_indent=" " * 4, subsequent_indent=" " * 6, break_long_words=False
    )
