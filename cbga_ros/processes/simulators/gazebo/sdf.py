"""Reads and builds SDF, Gazebo's XML."""

import xml.etree.ElementTree as ET
from pathlib import Path
from xml.parsers import expat

from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError

MARK_FLAG = 1  # of what only explains the mission. The window shows it, and photos do not


def read(path: Path) -> ET.Element:
    """The root of a file. Raises InputError."""
    # ElementTree's own parser refuses the undeclared `gz:` prefix that many worlds use.
    builder, parser = ET.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(path.read_bytes(), True)
    except (OSError, expat.ExpatError) as error:
        raise InputError(f"{path}: cannot be read as a Gazebo world or model: {error}") from error
    return builder.close()


def write(root: ET.Element, path: Path) -> None:
    """Write a file."""
    ET.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def set_children(parent: ET.Element, /, **children: object) -> ET.Element:
    """Set the text of each child, which is added if it is not there. Returns the parent."""
    for tag, value in children.items():
        child = parent.find(tag)
        (ET.SubElement(parent, tag) if child is None else child).text = str(value)
    return parent


def element(tag: str, **children: object) -> ET.Element:
    """A new element with a text in each child."""
    return set_children(ET.Element(tag), **children)


def pose(point: Point) -> str:
    """The text of a pose that is not turned."""
    return " ".join(f"{value:.3f}" for value in point) + " 0 0 0"


def prop(name: str, point: Point, shape: ET.Element, rgba: str, *, is_solid: bool) -> ET.Element:
    """A model that never moves. One that is not solid is a mark."""
    model = set_children(ET.Element("model", name=name), static="true", pose=pose(point))
    link = ET.SubElement(model, "link", name="link")
    visual = ET.SubElement(link, "visual", name="visual")
    ET.SubElement(visual, "geometry").append(shape)
    visual.append(element("material", ambient=rgba, diffuse=rgba))
    if is_solid:
        ET.SubElement(ET.SubElement(link, "collision", name="collision"), "geometry").append(shape)
    else:
        set_children(visual, visibility_flags=MARK_FLAG, cast_shadows="false")
    return model
