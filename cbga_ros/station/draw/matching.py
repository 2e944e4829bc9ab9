"""Finds which item of an edited list is which of the old one, so that its comments stay with it."""

import difflib
import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

_LEAST_SHARE = 0.5  # of their values, that two items with no common id have if they are one
_MOST_COMPARISONS = 250_000


def is_same(one: Any, other: Any) -> bool:
    """Whether two values are equal to a browser, which has one kind of number."""
    return _canonical(one) == _canonical(other)


def origins(before: Sequence[Any], after: Sequence[Any]) -> dict[int, int]:
    """For each index of `after` whose item was in `before`, the index that it had there."""
    found: dict[int, int] = {}
    if any(_id_of(item) for item in before):
        for key in (_canonical, _but_its_id, _id_of):
            _pair_by(key, before, after, found)
        _pair_by_likeness(before, after, range(len(before)), range(len(after)), found)
        return found
    old, new = (list(map(_canonical, values)) for values in (before, after))
    for kind, i, i_end, j, j_end in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
        is_one_for_one = i_end - i == j_end - j and not any(map(_is_outline, before[i:i_end]))
        if kind == "replace" and not is_one_for_one:
            _pair_by_likeness(before, after, range(i, i_end), range(j, j_end), found)
        else:
            found.update(zip(range(j, j_end), range(i, i_end), strict=False))
    return found


def _canonical(value: Any) -> str:
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


def _id_of(item: Any) -> str:
    return str(item["id"]) if isinstance(item, dict) and "id" in item else ""


def _but_its_id(item: Any) -> str:
    """The same for an item that was only renamed."""
    return _canonical(item | {"id": ""}) if isinstance(item, dict) else ""


def _is_outline(item: Any) -> bool:
    """Whether it holds points, unlike a number of a point, or a point of a line."""
    inner = item.values() if isinstance(item, dict) else item if isinstance(item, list) else ()
    return any(isinstance(value, list | dict) for value in inner)


def _pair_by(
    key: Callable[[Any], str], before: Sequence[Any], after: Sequence[Any], found: dict[int, int]
) -> None:
    taken, waiting = set(found.values()), dict[str, list[int]]()
    for index in reversed(range(len(before))):
        if index not in taken and (name := key(before[index])):
            waiting.setdefault(name, []).append(index)
    for index, item in enumerate(after):
        if index not in found and (alike := waiting.get(key(item))):
            found[index] = alike.pop()


def _pair_by_likeness(
    before: Sequence[Any], after: Sequence[Any], old: range, new: range, found: dict[int, int]
) -> None:
    """Pair those that share most of their values. The rest were deleted, or are new."""
    taken = set(found.values())
    olds = {i: set(_values(before[i])) for i in old if i not in taken}
    news = {j: set(_values(after[j])) for j in new if j not in found}
    if len(olds) * len(news) > _MOST_COMPARISONS:
        return
    shares = (
        (len(one & other) / max(min(len(one), len(other)), 1), i, j)
        for i, one in olds.items()
        for j, other in news.items()
    )
    for share, i, j in sorted(shares, reverse=True):
        if share >= _LEAST_SHARE and i not in taken and j not in found:
            found[j] = i
            taken.add(i)


def _values(item: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """What tells an item from others: each point whole, and each other value, but not its id."""
    if isinstance(item, dict) and not item.keys() & {"lat", "east"}:
        for name, value in item.items():
            yield from () if name == "id" else _values(value, "" if name == "boundary" else name)
    elif isinstance(item, list) and _is_outline(item):
        for value in item:
            yield from _values(value, key)
    else:
        yield key, _canonical(item)
