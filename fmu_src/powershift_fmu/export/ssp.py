"""FMUs and their wiring as an SSP 1.0 archive."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from ..design.powertrain.powertrain import Powertrain
from ..units import BASE_UNITS
from .fmi.archive import zipped
from .fmi.description import base_unit, xml_bytes
from .fmi.references import FMI2_TYPES, interface

NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "xmlns:oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
}
STOP_TIME = 15.0  # s
# Parallel stepping. The tolerances are for the loop between the initial values.
OMSIMULATOR_MASTER = {
    "description": "oms-ma",
    "stepSize": "0.01",
    "absoluteTolerance": "1e-6",
    "relativeTolerance": "1e-6",
}


def ssp(name: str, powertrain: Powertrain, fmus: Mapping[str, bytes], suffix: str) -> bytes:
    """`fmus` has the FMU of each part. Its file is named after the part, and the suffix."""
    files = {part: f"resources/{part}{suffix}.fmu" for part in powertrain.parts}
    contents = {file: fmus[part] for part, file in files.items()}
    return zipped(contents | {"SystemStructure.ssd": _structure(name + suffix, powertrain, files)})


def _structure(title: str, powertrain: Powertrain, files: Mapping[str, str]) -> bytes:
    root = Element("ssd:SystemStructureDescription", NAMESPACES, version="1.0", name=title)
    system = SubElement(root, "ssd:System", name=title)
    elements = SubElement(system, "ssd:Elements")
    connections = SubElement(system, "ssd:Connections")
    used_units = set()
    for part in powertrain.parts.values():
        component = SubElement(
            elements,
            "ssd:Component",
            name=part.name,
            type="application/x-fmu-sharedlibrary",
            source=files[part.name],
        )
        connectors = SubElement(component, "ssd:Connectors")
        for _, causality, variable in interface(part.model):
            name, unit = variable.name, variable.quantity.unit
            # The pedals and the grade get no connector: some importers refuse an open one.
            if causality != "output" and f"{part.name}.{name}" not in powertrain.wires:
                continue
            connector = SubElement(connectors, "ssd:Connector", name=name, kind=causality)
            SubElement(
                connector, f"ssc:{FMI2_TYPES[variable.type]}", {"unit": unit} if unit else {}
            )
            used_units.add(unit)
            if causality == "input":
                element, _, output = powertrain.wires[f"{part.name}.{name}"].partition(".")
                start = {"startElement": element, "startConnector": output}
                end = {"endElement": part.name, "endConnector": name}
                SubElement(connections, "ssd:Connection", start | end)
    SubElement(_for_omsimulator(system), "oms:FixedStepMaster", OMSIMULATOR_MASTER)

    units = SubElement(root, "ssd:Units")
    for name in BASE_UNITS:
        if name in used_units:
            base = base_unit(name, with_radian=False)  # as in the FMUs
            SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", base)
    span = {"startTime": "0.0", "stopTime": repr(STOP_TIME)}
    experiment = SubElement(root, "ssd:DefaultExperiment", span)
    _for_omsimulator(experiment).attrib.update(resultFile=f"{title}_res.mat", bufferSize="10")
    return xml_bytes(root)


def _for_omsimulator(parent: Element) -> Element:
    """Add the annotation without which OMSimulator opens no system. Other tools pass over it."""
    annotations = SubElement(parent, "ssd:Annotations")
    annotation = SubElement(annotations, "ssc:Annotation", type="org.openmodelica")
    return SubElement(SubElement(annotation, "oms:Annotations"), "oms:SimulationInformation")
