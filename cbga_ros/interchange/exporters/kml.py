"""Writes KML, for Google Earth: a folder and a colour for each kind of feature."""

import html
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from cbga_ros.interchange.exporters.features import (
    Datum,
    Feature,
    Place,
    Shape,
    about_heights,
    decimal,
)
from cbga_ros.interchange.exporters.xml_text import add, document_text

# For each kind, its folder and its colour as blue, green and red.
_FOLDERS = {
    "photo": ("Photos", "ffffff"),
    "missed_photo": ("Missed photos", "0000ff"),
    "find": ("Finds", "ff00ff"),
    "task": ("Tasks", "00ffff"),
    "load": ("Loads", "80c0ff"),
    "pass": ("Passes", "c0c0c0"),
    "covered": ("Covered ground", "00c000"),
    "uncovered": ("Uncovered ground", "0080ff"),
    "boundary": ("Boundary", "ffffff"),
    "keep_out": ("Keep-outs", "0000ff"),
    "pad": ("Pads", "ffff00"),
    "track": ("Tracks", "ff8000"),
}
_FILLED = ("covered", "uncovered", "keep_out")
# KML knows no height above an origin. That above the ground is the same where the ground is level.
_MODES = {Datum.SEA: "absolute", Datum.ORIGIN: "relativeToGround", None: "clampToGround"}


def kml_text(features: Sequence[Feature]) -> str:
    """One document."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "description", about_heights(features))
    kinds = dict.fromkeys(feature.kind for feature in features)
    for kind in kinds:
        _add_style(document, kind)
    for kind in kinds:
        folder = add(document, "Folder")
        add(folder, "name", _FOLDERS[kind][0])
        for feature in features:
            if feature.kind == kind:
                _add_placemark(folder, feature)
    return document_text(root)


def _add_style(document: Element, kind: str) -> None:
    style, colour = add(document, "Style", id=kind), _FOLDERS[kind][1]
    icon = add(style, "IconStyle")
    add(icon, "color", f"ff{colour}")
    if kind == "photo":  # there may be thousands
        add(icon, "scale", 0.4)
        add(add(style, "LabelStyle"), "scale", 0)
    line = add(style, "LineStyle")
    add(line, "color", f"ff{colour}")
    add(line, "width", 2)
    area = add(style, "PolyStyle")
    add(area, "color", f"60{colour}")
    add(area, "fill", int(kind in _FILLED))
    # A balloon is HTML. By default it would show the name and the data as that too.
    add(add(style, "BalloonStyle"), "text", "$[description]")


def _add_placemark(folder: Element, feature: Feature) -> None:
    placemark = add(folder, "Placemark")
    add(placemark, "name", feature.name)
    text = html.escape(f"{feature.name}\n{feature.description}", quote=False)
    add(placemark, "description", text.replace("\n", "<br>"))
    add(placemark, "styleUrl", f"#{feature.kind}")
    data = add(placemark, "ExtendedData")
    for key, value in feature.properties.items():
        add(add(data, "Data", name=key), "value", value)
    shape = add(placemark, feature.shape.value)
    add(shape, "altitudeMode", _MODES[feature.datum])
    for index, line in enumerate(feature.lines):
        holder = shape
        if feature.shape is Shape.POLYGON:
            side = add(shape, "innerBoundaryIs" if index else "outerBoundaryIs")
            holder = add(side, "LinearRing")
        add(holder, "coordinates", " ".join(map(_position, line)))


def _position(place: Place) -> str:
    return ",".join(map(decimal, place))
