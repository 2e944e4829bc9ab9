"""The manual's tables of keys, from their declarations."""

import re
from collections.abc import Iterable, Iterator

from cbga_ros.mission import keys
from cbga_ros.mission.keys import Bounds, Key, default_text, keys_of, keys_within
from cbga_ros.mission.limits import MAX_NUMBER
from cbga_ros.mission.model import MISSION_KEYS, AgentSpec, Task
from cbga_ros.mission.tasks.kinds import kinds, own_keys

_GENERATED = re.compile(r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_tables(page: str) -> str:
    """The page, with new tables between each `<!-- generated: NAME -->` and `<!-- end -->`."""
    tables = {
        "top level": _table(MISSION_KEYS.values()),
        "agents": _table(keys_of(AgentSpec).values()),
        "tasks": _table(keys_of(Task).values()),
        "kinds": "\n".join(_kind(kind) for name, kind in kinds().items() if name),
    }
    page, count = _GENERATED.subn(lambda match: match[1] + tables[match[2]] + match[3], page)
    if count != len(tables):
        raise ValueError(f"the page must have a place for each of: {', '.join(tables)}")
    return page


def _kind(kind: type[Task]) -> str:
    text = f"### {kind.kind.label}\n\n{_table(own_keys(kind).values())}"
    refused = ", ".join(f"`{name}`" for name in kind.kind.refuses)
    return text + (f"\nIt does not go with {refused}.\n" if refused else "")


def _table(declared: Iterable[Key]) -> str:
    rows = [("Key", "Default", "Unit", "Limits", "Meaning"), ("---",) * 5, *_rows(declared, "")]
    return "".join(f"| {' | '.join(row)} |\n".replace("|  ", "| ") for row in rows)


def _rows(declared: Iterable[Key], prefix: str) -> Iterator[tuple[str, ...]]:
    for key in declared:
        default = "required" if key.is_required else default_text(key)
        meaning = f"{key.help} [More]({key.see})" if key.see else key.help.removesuffix(".")
        yield f"`{prefix}{key.name}`", default, key.unit, _limits(key.value), meaning
        yield from _rows(keys_within(key.value).values(), f"{prefix}{key.name}.")


def _limits(value: keys.Value) -> str:
    if isinstance(value, keys.Names | keys.ListOf):
        return f"{value.most:,} items"
    return _range(value.bounds) if isinstance(value, keys.Number) else ""


def _range(bounds: Bounds) -> str:
    low = f"over {bounds.low:,.10g}" if bounds.above_low else f"{bounds.low:,.10g}"
    if bounds.low == bounds.high:
        return low
    if bounds.high < MAX_NUMBER:
        return f"{low} to {bounds.high:,.10g}"
    if bounds.low <= -MAX_NUMBER:
        return ""
    return low if bounds.above_low else f"from {low}"
