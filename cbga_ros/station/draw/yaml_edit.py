"""Changes the values in a YAML text, and leaves its comments and its layout as they are."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from cbga_ros.mission.writer import flow_yaml
from cbga_ros.station.draw.matching import is_same, origins

_SPREAD_KEYS = ("agents", "tasks", "fence", "terrain", "keep_out", "points")
_COMMENT_AFTER_FLOW = re.compile(r"[ \t]*,?([ \t]+#[^\n]*)")
_COMMENTS_ABOVE = re.compile(r"(?:\r?\n[ \t]*(?:#[^\n]*)?)*\r?\n[ \t]*\Z")


def block_yaml(mapping: dict[str, Any], indent: str = "") -> str:
    """A mission as YAML, with one UAV, task or polygon on each line."""
    lines = []
    for key, value in mapping.items():
        start = f"{indent}{flow_yaml(key)}:"
        if key in _SPREAD_KEYS and value and isinstance(value, dict):
            lines += [start, block_yaml(value, f"{indent}  ")]
        elif key in _SPREAD_KEYS and value and isinstance(value, list):
            lines += [start, *(f"{indent}  - {flow_yaml(item)}" for item in value)]
        else:
            lines.append(f"{start} {flow_yaml(value)}")
    return "\n".join(lines)


def edited_yaml(text: str, before: Any, after: Any, *, keeps_aliases: bool) -> str:
    """The text, whose values are `before`, with the edits. A kept alias follows its anchor."""
    root = yaml.compose(text, Loader=_Loader)
    editor = _Editor(text, keeps_aliases)
    return text[: _start(root)] + editor.edit(root, before, after) + text[editor.end(root) :]


def _start(node: Any) -> int:
    return int(node.start_mark.index)


class _Loader(yaml.SafeLoader):
    """Gives an alias its own place in the text, and not its anchor's."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        events: Any = self
        if not events.check_event(yaml.AliasEvent):
            return super().compose_node(parent, index)
        alias = events.get_event()
        return yaml.ScalarNode("alias", alias.anchor, alias.start_mark, alias.end_mark)


class _Item(NamedTuple):
    """One item of a list or a mapping, with the comments above it and beside it."""

    lead: str  # up to its value
    value: Any  # the node
    tail: str  # the rest of its line, but for a comma; and the comments that are indented under it


class _Editor:
    def __init__(self, text: str, keeps_aliases: bool) -> None:
        self._text, self._keeps_aliases = text, keeps_aliases

    def start(self, node: Any) -> int:
        """Where the node's text begins. The comments above a list's first item are that item's."""
        start = _start(node)
        if not (_is_block_list(node) and self._text[start] == "-"):
            return start
        line = self._text.rfind("\n", 0, start)
        if line < 0 or self._text[line:start].strip():
            return start  # it is on the line of another list's dash
        while (above := self._text.rfind("\n", 0, line)) >= 0 and self._is_remark(above, line):
            line = above
        return line

    def end(self, node: Any) -> int:
        """Where the node's text ends. A block ends with the line of its last value."""
        if isinstance(node, yaml.ScalarNode) or node.flow_style:
            end = int(node.end_mark.index)
            return _start(node) + len(self._text[_start(node) : end].rstrip())
        return self._item_end(node, _values(node)[-1])

    def edit(self, node: Any, before: Any, after: Any) -> str:
        """What takes the place of the node's text."""
        old = self._text[self.start(node) : self.end(node)]
        if is_same(before, after) and (self._keeps_aliases or not _has_alias(node)):
            return old
        is_alike = not isinstance(node, yaml.ScalarNode) and type(before) is type(after)
        if not (is_alike and node.value and after and (self._keeps_aliases or not _merges(node))):
            return self._space_before(node, old) + flow_yaml(after)
        head, items, foot = self._split(node)
        pick = self._entries if isinstance(node, yaml.MappingNode) else self._elements
        texts = list(pick(node, items, before, after))
        if node.flow_style:
            return head + _flow_joined(texts, foot, self._indent(_start(node)) + "  ")
        indent = self._indent(
            _start(node) if old.startswith("\n") else self.start(node) + len(head)
        )
        lines = (text if text.startswith("\n") else f"\n{indent}{text}" for text, _ in texts)
        joined = "".join(line + tail for line, (_, tail) in zip(lines, texts, strict=True))
        return joined if old.startswith("\n") else head + joined.lstrip()

    def _entries(
        self, node: Any, items: list[_Item], before: Any, after: Any
    ) -> Iterator[tuple[str, str]]:
        keys = [key.value for key, _ in node.value]
        for key, item in zip(keys, items, strict=True):
            if key in after or key == "<<":
                yield self._edited(item, before.get(key), after.get(key))
        for key, value in after.items():
            if key not in keys and not (key in before and is_same(before[key], value)):
                is_top = node.start_mark.column == 0 and not node.flow_style
                yield block_yaml({key: value}) if is_top else flow_yaml({key: value})[1:-1], ""

    def _elements(
        self, node: Any, items: list[_Item], before: Any, after: Any
    ) -> Iterator[tuple[str, str]]:
        was_at = origins(before, after)
        for index, value in enumerate(after):
            if index in was_at:
                yield self._edited(items[was_at[index]], before[was_at[index]], value)
            else:
                yield "- " * (not node.flow_style) + flow_yaml(value), ""

    def _edited(self, item: _Item, before: Any, after: Any) -> tuple[str, str]:
        return item.lead + self.edit(item.value, before, after), item.tail

    def _split(self, node: Any) -> tuple[str, list[_Item], str]:
        """What stands before its items, the items, and what stands after them."""
        text, is_mapping = self._text, isinstance(node, yaml.MappingNode)
        start, at = self.start(node), _start(node.value[0][0] if is_mapping else node.value[0])
        if node.flow_style:
            above = _COMMENTS_ABOVE.search(text, start, at)
            at = above.start() if above else at
        elif not is_mapping:
            at = start if text[start] == "\n" else text.rfind("-", start, at)
        head, items = text[start:at], []
        for value in _values(node):
            end = last = self.end(value)
            if not node.flow_style:
                tail = text[end : (last := self._item_end(node, value))]
            elif comment := _COMMENT_AFTER_FLOW.match(text, end):
                tail, last = comment[1], comment.end()
            else:
                tail = ""
            items.append(_Item(text[at : self.start(value)], value, tail))
            at = last
        return head, items, text[at : self.end(node)]

    def _item_end(self, block: Any, value: Any) -> int:
        """The end of the value's last line. In a list, the comments indented under it count."""
        end, depth = self._line_end(self.end(value)), block.start_mark.column
        while _is_block_list(block) and end < len(self._text):
            line = self._text[end + 1 : (after := self._line_end(end + 1))]
            if not (line.lstrip().startswith("#") and len(line) - len(line.lstrip()) > depth):
                break
            end = after
        return end

    def _space_before(self, node: Any, old: str) -> str:
        """What a value needs in front, if it takes the place of that text."""
        if old.startswith("\n"):  # the line of its key may end in a comment
            key_line = self._text[: self.start(node)].rpartition("\n")[2]
            return f"\n{self._indent(_start(node))}  " if "#" in key_line else " "
        return " " * (not old or not (isinstance(node, yaml.ScalarNode) or node.flow_style))

    def _indent(self, index: int) -> str:
        return " " * (index - self._text.rfind("\n", 0, index) - 1)

    def _is_remark(self, start: int, end: int) -> bool:
        """Whether that line is blank, or holds only a comment."""
        return self._text[start:end].lstrip()[:1] in ("", "#")

    def _line_end(self, index: int) -> int:
        found = self._text.find("\n", index)
        return len(self._text) if found < 0 else found


def _flow_joined(items: list[tuple[str, str]], foot: str, indent: str) -> str:
    """Items in brackets, each with the comment beside it, and the closing bracket in `foot`."""
    joined, needs_a_line = "", False
    for number, (text, comment) in enumerate([*items, (foot, "")]):
        is_foot = number == len(items)
        text = text if is_foot else text.lstrip(", ")
        if needs_a_line and not text.startswith(("\n", "\r")):
            joined += f"\n{indent}"
        elif number and not is_foot and not text.startswith(("\n", "\r")):
            joined += " "
        joined += text + "," * (number < len(items) - 1) + comment
        needs_a_line = bool(comment)
    return joined


def _is_block_list(node: Any) -> bool:
    return isinstance(node, yaml.SequenceNode) and not node.flow_style


def _has_alias(node: Any) -> bool:
    if isinstance(node, yaml.ScalarNode):
        return bool(node.tag == "alias")
    return any(map(_has_alias, _values(node)))


def _merges(node: Any) -> bool:
    return isinstance(node, yaml.MappingNode) and any(key.value == "<<" for key, _ in node.value)


def _values(node: Any) -> list[Any]:
    return [pair[1] for pair in node.value] if isinstance(node, yaml.MappingNode) else node.value
