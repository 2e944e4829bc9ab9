"""Writes GPX, for GPS receivers and geotagging. It has no polygons, so each ring is a route."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from cbga_ros.interchange.exporters.features import Feature, Place, Shape, about_heights, decimal
from cbga_ros.interchange.exporters.xml_text import add, document_text


def gpx_text(features: Sequence[Feature]) -> str:
    """Waypoints, then routes, then tracks, which is the order that GPX demands."""
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1")
    root.attrib |= {"version": "1.1", "creator": "cbga_ros"}
    add(add(root, "metadata"), "desc", about_heights(features))
    others = [feature for feature in features if not feature.times_s]
    for feature in (f for f in others if f.shape is Shape.POINT):
        utc = str(feature.properties.get("utc", ""))
        _describe(_add_point(root, "wpt", feature.lines[0][0], utc), feature)
    for feature in (f for f in others if f.shape is not Shape.POINT):
        for index, line in enumerate(feature.lines):
            route = _describe(add(root, "rte"), feature, f" (hole {index})" if index else "")
            for place in line:
                _add_point(route, "rtept", place)
    for feature in (f for f in features if f.times_s):
        segment = add(_describe(add(root, "trk"), feature), "trkseg")
        for place, time_s in zip(feature.lines[0], feature.times_s, strict=True):
            _add_point(segment, "trkpt", place, feature.utc(time_s))
    return document_text(root)


def _add_point(parent: Element, tag: str, place: Place, utc: str = "") -> Element:
    point = add(parent, tag, lat=decimal(place[1]), lon=decimal(place[0]))
    for height_m in place[2:]:
        add(point, "ele", decimal(height_m))
    if utc:
        add(point, "time", utc)
    return point


def _describe(element: Element, feature: Feature, suffix: str = "") -> Element:
    add(element, "name", feature.name + suffix)
    add(element, "desc", feature.description)
    add(element, "type", feature.kind)
    return element
