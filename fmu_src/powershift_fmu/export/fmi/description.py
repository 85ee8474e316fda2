"""modelDescription.xml for FMI 2.0 and 3.0, from a model's declaration."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import EnumMeta
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...model.kit.declaration import TIME, Variable
from ...model.kit.model import Model
from ...model.user.forms import numbering
from ...model.user.model import UserModel
from ...units import BASE_UNITS, DISPLAY_UNITS
from .references import FMI2_TYPES, blocks, interface

TOOL = "powershift-fmu"
STRUCTURED = re.compile(r"(?!\d)\w+(\.(?!\d)\w+)*", re.ASCII)
FMI3_TYPES = {float: "Float64", int: "Int32", bool: "Boolean"}


@dataclass(frozen=True)
class Build:
    """What tells one FMU of a model from another."""

    model: Model
    identifier: str
    guid: str
    start_values: Mapping[str, float]
    source_file: str | None = None  # of a native FMU
    picture: bytes | None = None  # a PNG of the model's layout
    packages: Sequence[str] = ()  # that a user's class imports, beyond the standard library


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def base_unit(name: str, with_radian: bool) -> dict[str, str]:
    """OpenModelica's FMUs, which are FMI 2, leave the radian out, and OMSimulator compares it."""
    powers = BASE_UNITS[name].items()
    return {base: str(power) for base, power in powers if with_radian or base != "rad"}


def fmi2_description(build: Build) -> bytes:
    root = _root(build, fmiVersion="2.0", guid=build.guid)
    cosimulation = _cosimulation(
        root,
        build,
        canNotUseMemoryManagementFunctions="true",
        canGetAndSetFMUstate="true",
        canSerializeFMUstate=str(_is_all_numbers(build)).lower(),
    )
    if build.source_file:
        SubElement(SubElement(cosimulation, "SourceFiles"), "File", name=build.source_file)
    _definitions(root, build)

    variables = SubElement(root, "ModelVariables")
    indices = {}
    for index, (reference, causality, variable) in enumerate(interface(build.model), 1):
        indices[reference] = index
        identity = _identity(build.model, reference, causality, variable)
        scalar = SubElement(variables, "ScalarVariable", identity)
        SubElement(scalar, FMI2_TYPES[variable.type], _value(build, causality, variable))
        _mark_if_added(scalar, causality, variable, Element("Tool", name=TOOL))

    structure = SubElement(root, "ModelStructure")
    outputs, knowns = _dependencies(build.model)
    initial = " ".join(str(indices[known]) for known in knowns)
    for tag, dependencies in (("Outputs", ""), ("InitialUnknowns", initial)):
        unknowns = SubElement(structure, tag)
        for output in outputs:
            SubElement(unknowns, "Unknown", index=str(indices[output]), dependencies=dependencies)
    return xml_bytes(root)


def fmi3_description(build: Build) -> bytes:
    root = _root(build, fmiVersion="3.0", instantiationToken=build.guid)
    _cosimulation(root, build, canGetAndSetFMUState="true", canSerializeFMUState="true")
    _definitions(root, build)

    variables = SubElement(root, "ModelVariables")
    for reference, causality, variable in interface(build.model):
        attributes = _identity(build.model, reference, causality, variable)
        attributes |= _value(build, causality, variable)
        element = SubElement(variables, FMI3_TYPES[variable.type], attributes)
        _mark_if_added(element, causality, variable, Element("Annotation", type=TOOL))
    time = _identity(build.model, blocks(build.model).time, "independent", TIME)
    SubElement(variables, "Float64", time, unit=TIME.quantity.unit)

    structure = SubElement(root, "ModelStructure")
    outputs, knowns = _dependencies(build.model)
    for tag, dependencies in (("Output", ""), ("InitialUnknown", " ".join(map(str, knowns)))):
        for output in outputs:
            SubElement(structure, tag, valueReference=str(output), dependencies=dependencies)
    return xml_bytes(root)


def fmi3_build_description(build: Build) -> bytes:
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    configuration = SubElement(root, "BuildConfiguration", modelIdentifier=build.identifier)
    sources = SubElement(configuration, "SourceFileSet", language="C99")
    SubElement(sources, "SourceFile", name=str(build.source_file))
    return xml_bytes(root)


def _is_all_numbers(build: Build) -> bool:
    model = build.model
    if not isinstance(model, UserModel):
        return True
    return bool(model.start(model.configured(build.start_values), ())[-1])


def _root(build: Build, **identity: str) -> Element:
    names = [variable.name for _, _, variable in interface(build.model)]
    dotted = any("." in v.name for v in build.model.outputs) and all(
        map(STRUCTURED.fullmatch, names)
    )
    this_tool = f"{TOOL} {version('powershift-fmu')}"
    return Element(
        "fmiModelDescription",
        identity,
        modelName=build.identifier,
        description=build.model.description,
        version=version("powershift-fmu"),
        generationTool=this_tool
        if build.source_file
        else f"PythonFMU {version('pythonfmu')}, {this_tool}",
        variableNamingConvention="structured" if dotted else "flat",
    )


def _cosimulation(root: Element, build: Build, **capabilities: str) -> Element:
    return SubElement(
        root,
        "CoSimulation",
        capabilities,
        modelIdentifier=build.identifier,
        needsExecutionTool="false",  # Python is a library to the FMU, and PyFMI refuses "true"
        canHandleVariableCommunicationStepSize="false",
    )


def _definitions(root: Element, build: Build) -> None:
    model = build.model
    used = {variable.quantity.unit for _, _, variable in interface(model)}
    is_fmi3 = root.get("fmiVersion") == "3.0"
    if is_fmi3:
        used.add(TIME.quantity.unit)
    units = SubElement(root, "UnitDefinitions")
    for name in BASE_UNITS:
        if name in used:
            unit = SubElement(units, "Unit", name=name)
            SubElement(unit, "BaseUnit", base_unit(name, with_radian=is_fmi3))
            if name in DISPLAY_UNITS:
                shown, factor, offset = DISPLAY_UNITS[name]
                scale = {"factor": repr(factor), "offset": repr(offset)}
                SubElement(unit, "DisplayUnit", {"name": shown} | scale)
    if len(units) == 0:  # which the schema forbids
        root.remove(units)
    # PythonFMU reports every refusal as fatal.
    category = "logStatusError" if build.source_file else "logStatusFatal"
    categories = SubElement(root, "LogCategories")
    SubElement(categories, "Category", name=category, description="Why a call was refused")
    experiment = {"stopTime": repr(model.default_stop), "stepSize": repr(model.default_step)}
    SubElement(root, "DefaultExperiment", {"startTime": "0.0"} | experiment)


def described(model: Model, variable: Variable) -> str:
    """An Enum output names its members here, and is an integer to FMI.

    libcosim and ecos could not read an FMI enumeration.
    """
    enum = _enum_outputs(model).get(variable.name)
    members = numbering(enum).items() if enum else ()
    legend = ", ".join(f"{number} = {member.name}" for member, number in members)
    return ": ".join(filter(None, (variable.quantity.description, legend)))


def _enum_outputs(model: Model) -> dict[str, EnumMeta]:
    if not isinstance(model, UserModel):
        return {}
    outputs, hints = model.declared.outputs, model.declared.hints
    return {v.name: hints[key] for key, v in outputs.items() if isinstance(hints[key], EnumMeta)}


def _identity(model: Model, reference: int, causality: str, variable: Variable) -> dict[str, str]:
    changes = "continuous" if variable.type is float else "discrete"
    return {
        "name": variable.name,
        "valueReference": str(reference),
        "description": described(model, variable),
        "causality": causality,
        "variability": "fixed" if causality == "parameter" else changes,
    }


def _value(build: Build, causality: str, variable: Variable) -> dict[str, str]:
    q = variable.quantity
    attributes = {
        "unit": q.unit or None,
        "displayUnit": DISPLAY_UNITS[q.unit][0] if q.unit in DISPLAY_UNITS else None,
        "min": q.min if q.above is None else q.above,  # FMI has no open bounds
        "max": q.max,
        "start": None if causality == "output" else variable.start_in(build.start_values),
    }
    if variable.type is bool and causality != "output":
        attributes["start"] = str(bool(attributes["start"])).lower()
    return {name: str(value) for name, value in attributes.items() if value is not None}


def _mark_if_added(element: Element, causality: str, variable: Variable, note: Element) -> None:
    """Our master wires a signal by name with more care if older FMUs of the model lack it."""
    if causality != "parameter" and variable.quantity.since > 2:
        SubElement(note, "Added", since=str(variable.quantity.since))
        SubElement(element, "Annotations").append(note)


def _dependencies(model: Model) -> tuple[list[int], list[int]]:
    """Return the references of the outputs, and of what their initial values depend on."""
    known = ("parameter", "input") if model.starts_from_inputs else ("parameter",)
    return (
        [reference for reference, causality, _ in interface(model) if causality == "output"],
        [reference for reference, causality, _ in interface(model) if causality in known],
    )
