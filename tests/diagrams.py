"""Reading a block diagram as it is drawn."""

import xml.etree.ElementTree as ET

import simrel
from simrel.model.building import build_plant
from simrel.report.diagram.sheets import Diagram


def diagram_of(source):
    """Of a result, or of a scenario without a run."""
    result = source if hasattr(source, "scenario") else None
    scenario = simrel.load(source) if result is None else result.scenario
    return Diagram(scenario, build_plant(scenario), result)


def system_of(source):
    return diagram_of(source).parts["system"]


def sheets_of(source):
    return [ET.fromstring(each.markup) for each in diagram_of(source).sheets()]


def texts(sheet):
    return [each.text for each in sheet.findall(".//{*}text")]


def symbols(sheet, *kinds):
    """The names of the boxes and tanks, in the order of flow."""
    found = (each for each in sheet.iter() if each.get("class") in (kinds or {"box", "tank"}))
    return [each.findtext("{*}title") for each in found]
