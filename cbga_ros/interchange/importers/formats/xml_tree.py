"""XML as a tree that knows its lines. It expands no entity and opens no other file."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass
from xml.parsers import expat

from cbga_ros.mission import limits
from cbga_ros.mission.errors import MissionError

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(slots=True)
class Element:
    """An XML element. Its tag is in lower case and has no prefix, since files differ in both."""

    tag: str
    prefix: str
    line: int
    attributes: dict[str, str]
    children: list[Element] = dataclasses.field(default_factory=list)
    pieces: list[str] = dataclasses.field(default_factory=list)

    @property
    def text(self) -> str:
        """What it holds besides elements, on one line."""
        return " ".join("".join(self.pieces).split())

    def all(self, *path: str) -> list[Element]:
        """The elements that this path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def value(self, tag: str) -> str:
        """The text of such a child; empty if there is none."""
        return next((child.text for child in self.all(tag)), "")


def declared_encoding(data: bytes) -> str | None:
    """The code page that XML names, unless an editor has since saved it as UTF-8."""
    declaration = _DECLARATION.match(data[:200])
    if not declaration or declaration[1].lower().startswith(b"utf"):
        return None
    return None if data.decode(errors="ignore").encode() == data else declaration[1].decode()


class XmlParser:
    """Parses the documents of one file, which share one limit on their size."""

    def __init__(self) -> None:
        self._elements = 0

    def parse(self, text: str, source: str) -> Element:
        """Parse a document into an element that holds its root. Raises `MissionError`."""
        body = text.lstrip()
        lines_before = text.count("\n", 0, len(text) - len(body))
        parser, stack = expat.ParserCreate(), [Element("", "", 0, {})]

        def refuse(cause: str) -> MissionError:
            return MissionError(f"{source}:{lines_before + parser.CurrentLineNumber}: {cause}")

        def start(name: str, attributes: dict[str, str]) -> None:
            self._elements += 1
            if self._elements > limits.MAX_VALUES:
                raise refuse(f"is over the limit of {limits.MAX_VALUES:,} elements")
            if len(stack) > limits.MAX_DEPTH:
                raise refuse(f"is nested deeper than the limit of {limits.MAX_DEPTH}")
            prefix, _, tag = name.lower().rpartition(":")
            element = Element(tag, prefix, lines_before + parser.CurrentLineNumber, attributes)
            stack[-1].children.append(element)
            stack.append(element)

        def doctype(_name: str, _system: object, _public: object, has_definitions: int) -> None:
            if has_definitions:
                raise refuse("has a DOCTYPE with definitions, which are not read; remove it")

        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = doctype
        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: stack.pop()
        parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            raise refuse(f"is not valid XML: {expat.ErrorString(error.code)}") from None
        return stack[0]
