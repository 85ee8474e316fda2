"""Powertrain.ssp: the three FMUs wired by name, as an SSP 1.0 archive."""

from xml.etree.ElementTree import Element, SubElement

from .archive import zipped
from .description import xml_bytes
from .powertrain import MODELS, Settings
from .python_fmu import python_fmu
from .references import FMI2_TYPES, interface
from .units import BASE_UNITS

NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
}
STOP_TIME = 15.0  # s

# A launch from rest. These are baked into the FMUs because importers differ on parameter bindings.
LAUNCH = {"w2_start": 0.0, "throttle": 0.5}


def powertrain_ssp(settings: Settings) -> bytes:
    given = {name: value for values in settings.values() for name, value in values.items()}
    contents = {"SystemStructure.ssd": system_structure()}
    for model in MODELS:
        names = {v.name for v in model.parameters + model.inputs}
        launch = {name: given.get(name, value) for name, value in LAUNCH.items() if name in names}
        contents[f"resources/{model.name}.fmu"] = python_fmu(model, launch | settings[model.name])
    return zipped(contents)


def system_structure() -> bytes:
    sources = {v.name: model.name for model in MODELS for v in model.outputs}
    root = Element("ssd:SystemStructureDescription", NAMESPACES, version="1.0", name="Powertrain")
    system = SubElement(root, "ssd:System", name="Powertrain")
    elements = SubElement(system, "ssd:Elements")
    connections = SubElement(system, "ssd:Connections")
    used_units = set()
    for model in MODELS:
        component = SubElement(
            elements,
            "ssd:Component",
            name=model.name,
            type="application/x-fmu-sharedlibrary",
            source=f"resources/{model.name}.fmu",
        )
        connectors = SubElement(component, "ssd:Connectors")
        for _, causality, variable in interface(model):
            name, unit = variable.name, variable.quantity.unit
            # The pedals and the grade get no connector: some importers refuse an open one.
            if causality == "parameter" or name not in sources:
                continue
            connector = SubElement(connectors, "ssd:Connector", name=name, kind=causality)
            SubElement(
                connector, f"ssc:{FMI2_TYPES[variable.type]}", {"unit": unit} if unit else {}
            )
            used_units.add(unit)
            if causality == "input":
                start = {"startElement": sources[name], "startConnector": name}
                end = {"endElement": model.name, "endConnector": name}
                SubElement(connections, "ssd:Connection", start | end)

    units = SubElement(root, "ssd:Units")
    for name, exponents in BASE_UNITS.items():
        if name in used_units:
            base = {symbol: str(power) for symbol, power in exponents.items()}
            SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", base)
    SubElement(root, "ssd:DefaultExperiment", startTime="0.0", stopTime=repr(STOP_TIME))
    return xml_bytes(root)
