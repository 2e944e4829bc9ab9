"""Changes the values in a YAML text, and leaves its comments and its layout as they are."""

import difflib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from cbga_ros.mission.writer import flow_yaml

_SPREAD_KEYS = ("agents", "tasks", "fence", "terrain", "keep_out", "points")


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


def is_same(one: Any, other: Any) -> bool:
    """Whether two values are equal to a browser, which has one kind of number."""
    return _canonical(one) == _canonical(other)


def _canonical(value: Any) -> str:
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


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
    """One item of a list or a mapping. Its text begins with the comments above it."""

    lead: str  # up to its value
    value: Any  # the node
    tail: str  # the rest of its line


class _Editor:
    def __init__(self, text: str, keeps_aliases: bool) -> None:
        self._text, self._keeps_aliases = text, keeps_aliases

    def end(self, node: Any) -> int:
        """Where the item's text ends. A block ends with the line of its last value."""
        if isinstance(node, yaml.ScalarNode) or node.flow_style:
            end = int(node.end_mark.index)
            return _start(node) + len(self._text[_start(node) : end].rstrip())
        return self._line_end(self.end(_values(node)[-1]))

    def edit(self, node: Any, before: Any, after: Any) -> str:
        """What takes the place of the node's text."""
        old = self._text[_start(node) : self.end(node)]
        if is_same(before, after) and (self._keeps_aliases or not _has_alias(node)):
            return old
        is_alike = not isinstance(node, yaml.ScalarNode) and type(before) is type(after)
        if not (is_alike and node.value and after and (self._keeps_aliases or not _merges(node))):
            is_block = not (isinstance(node, yaml.ScalarNode) or node.flow_style)
            return " " * (is_block or not old) + flow_yaml(after)
        head, items, foot = self._split(node)
        pick = self._entries if isinstance(node, yaml.MappingNode) else self._elements
        texts = list(pick(node, items, before, after))
        if node.flow_style:
            joined = ", ".join(text.lstrip(", ") for text in texts)
            return head + joined.replace(", \n", ",\n") + foot
        indent = " " * len((self._text[: _start(node)] + head).rpartition("\n")[2])
        lines = (text if text.startswith("\n") else f"\n{indent}{text}" for text in texts)
        return head + "".join(lines).lstrip()

    def _entries(self, node: Any, items: list[_Item], before: Any, after: Any) -> Iterator[str]:
        keys = [key.value for key, _ in node.value]
        for key, item in zip(keys, items, strict=True):
            if key in after or key == "<<":
                yield self._edited(item, before.get(key), after.get(key))
        for key, value in after.items():
            if key not in keys and not (key in before and is_same(before[key], value)):
                is_top = node.start_mark.column == 0 and not node.flow_style
                yield block_yaml({key: value}) if is_top else flow_yaml({key: value})[1:-1]

    def _elements(self, node: Any, items: list[_Item], before: Any, after: Any) -> Iterator[str]:
        old, new = (list(map(_canonical, values)) for values in (before, after))
        for _, i, i_end, j, j_end in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
            for k, value in enumerate(after[j:j_end], start=i):
                if k < i_end:
                    yield self._edited(items[k], before[k], value)
                else:
                    yield "- " * (not node.flow_style) + flow_yaml(value)

    def _edited(self, item: _Item, before: Any, after: Any) -> str:
        return item.lead + self.edit(item.value, before, after) + item.tail

    def _split(self, node: Any) -> tuple[str, list[_Item], str]:
        """What stands before its items, the items, and what stands after them."""
        text, is_mapping = self._text, isinstance(node, yaml.MappingNode)
        at = _start(node.value[0][0] if is_mapping else node.value[0])
        if not (is_mapping or node.flow_style):
            at = text.rfind("-", _start(node), at)
        head, items = text[_start(node) : at], []
        for value in _values(node):
            end = self.end(value)
            last = end if node.flow_style else self._line_end(end)
            items.append(_Item(text[at : _start(value)], value, text[end:last]))
            at = last
        return head, items, text[at : self.end(node)]

    def _line_end(self, index: int) -> int:
        found = self._text.find("\n", index)
        return len(self._text) if found < 0 else found


def _has_alias(node: Any) -> bool:
    if isinstance(node, yaml.ScalarNode):
        return bool(node.tag == "alias")
    return any(map(_has_alias, _values(node)))


def _merges(node: Any) -> bool:
    return isinstance(node, yaml.MappingNode) and any(key.value == "<<" for key, _ in node.value)


def _values(node: Any) -> list[Any]:
    return [pair[1] for pair in node.value] if isinstance(node, yaml.MappingNode) else node.value
