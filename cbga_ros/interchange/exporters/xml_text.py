"""Builds XML, in which users' text can only ever be text."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cbga_ros.interchange.exporters.features import printable


def add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    """Add a child, and return it."""
    child = ElementTree.SubElement(parent, tag, attributes)
    child.text = None if text is None else printable(str(text))
    return child


def document_text(root: Element) -> str:
    """The whole file."""
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
