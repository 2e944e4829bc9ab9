"""Reads keys as they are declared. A bad value is noted, and reading carries on with a stand-in."""

import math
from collections.abc import Container, Iterable, Mapping
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission import keys
from cbga_ros.mission.keys import Key, Keyed, keys_of, keys_within
from cbga_ros.mission.reading.fields import (
    Fields,
    is_blank,
    is_list,
    read_items,
    read_name,
    read_number,
)
from cbga_ros.mission.reading.mistakes import Field, Mistakes, did_you_mean, shown
from cbga_ros.mission.reading.positions import NOWHERE, PositionReader

Attributes = dict[str, Any]  # the arguments of a constructor


def all_but(declared: Mapping[str, Key], names: Container[str]) -> list[Key]:
    """The keys that are left once those names are taken out."""
    return [key for name, key in declared.items() if name not in names]


def note_conflicts(holder: Keyed, fields: Fields) -> None:
    """Note what is wrong between the keys of an object that was read from these fields."""
    for path, cause in holder.conflicts([name for name in fields.values if name in fields]):
        fields.mistakes.add((*fields.field, *filter(None, path.split("."))), cause)


class KeyReader:
    """Reads the declared keys of one document."""

    def __init__(self, places: PositionReader, mistakes: Mistakes) -> None:
        self._places, self._mistakes = places, mistakes

    def attributes(self, declared: Iterable[Key], fields: Fields) -> Attributes:
        """The values of these keys, by attribute. Those that are left out are not among them."""
        found: Attributes = {}
        for key in declared:
            match key.value:
                case keys.Group(members):
                    inner = fields.section(key.name, keys_within(key.value))
                    found |= self.attributes(members, inner)
                case keys.Window(latest_attribute):
                    found[key.attribute], found[latest_attribute] = _window(key.name, fields)
                case keys.End():
                    found[key.attribute] = self._end(key.name, fields, home=found["position"])
                case _ if _is_given(key, fields):
                    found[key.attribute] = self._given(key, fields)
                case _ if key.is_required:
                    fields.require(key.name, key.example)
                    found[key.attribute] = _stand_in(key.value)
            if key.excludes and key.name in fields and key.excludes[0] in fields:
                other, why = key.excludes
                fields.note(key.name, f"and {other} {why}; keep one")
        return found

    def section(self, section: keys.Section, given: Any, field: Field) -> Any:
        """The object that holds a mapping."""
        fields = self.fields_of(section, given, field)
        holder = section.holder(**self.attributes(keys_of(section.holder).values(), fields))
        note_conflicts(holder, fields)
        return holder

    def fields_of(self, section: keys.Section, given: Any, field: Field) -> Fields:
        """The keys of a section, which may be given in its shorthand."""
        if section.shorthand and not isinstance(given, Mapping):
            given = {section.shorthand: given}
        return Fields(given, field, self._mistakes, keys_of(section.holder))

    def _given(self, key: Key, fields: Fields) -> Any:
        given = fields.values[key.name]
        match key.value:
            case keys.Flag():
                return fields.flag(key.name)
            case keys.Names(most, into):
                return into(fields.names(key.name, most))
            case _:
                return self._value(key.value, given, (*fields.field, key.name))

    def _value(self, value: keys.Value, given: Any, field: Field) -> Any:
        """Read a value of a type that can also be an item of a list."""
        match value:
            case keys.Number():
                return self._number(value, given, field)
            case keys.Name():
                return read_name(given, field, self._mistakes)
            case keys.Position(on_the_ground, may_be_flat):
                return self._places.point(
                    given, field, on_the_ground=on_the_ground, may_be_flat=may_be_flat
                )
            case keys.Outline(may_be_empty):
                return (
                    () if may_be_empty and given in ([], ()) else self._places.polygon(given, field)
                )
            case keys.ListOf(item, most):
                items = read_items(given, field, self._mistakes, most)
                return tuple(self._value(item, each, own_field) for each, own_field in items)
            case keys.Section(holder, shorthand) if shorthand and is_list(given):
                # Its mistakes are named as it was written, with no key.
                only = keys_of(holder)[shorthand]
                return holder(**{only.attribute: self._value(only.value, given, field)})
            case keys.Section():
                return self.section(value, given, field)
        raise TypeError(f"{value} needs a reader of its own")

    def _number(self, value: keys.Number, given: Any, field: Field) -> Any:
        if value.if_a_list and is_list(given):
            self._mistakes.add(field, value.if_a_list)
            return _stand_in(value)
        number = read_number(given, field, self._mistakes, value.bounds)
        if math.isnan(number):
            return _stand_in(value)
        if value.whole and not number.is_integer():
            self._mistakes.add(field, f"must be a whole number, but is {number:g}")
        return int(number) if value.whole else number

    def _end(self, name: str, fields: Fields, home: Point) -> Point | None:
        given = fields.values[name] if name in fields else "home"
        if not isinstance(given, str):
            return self._places.point(
                given, (*fields.field, name), on_the_ground=True, may_be_flat=True
            )
        words = {"home": home, "anywhere": None}
        if given.strip().lower() not in words:
            cause = f"must be home, anywhere or a position, but is {shown(given)}"
            fields.note(name, cause + did_you_mean(given, words))
        return words.get(given.strip().lower())


def _is_given(key: Key, fields: Fields) -> bool:
    if isinstance(key.value, keys.Name) and key.value.null_is_a_name:
        return fields.values.get(key.name) is not None
    return key.name in fields


def _stand_in(value: keys.Value) -> Any:
    """What takes the place of a value that is missing or wrong, and causes no further mistake."""
    match value:
        case keys.Number(bounds, whole):
            return int(bounds.low) if whole else math.nan
        case keys.Position():
            return NOWHERE
        case keys.Name():
            return ""
    return ()


def _window(name: str, fields: Fields) -> tuple[float, float]:
    given = fields.values[name] if name in fields else (None, None)
    if not is_list(given) or len(given) != 2:
        fields.note(name, f"must be [earliest, latest] in seconds, but is {shown(given)}")
        return 0.0, math.inf
    field, earliest_s, latest_s = (*fields.field, name), 0.0, math.inf
    if not is_blank(given[0]):
        earliest_s = read_number(given[0], (*field, 0), fields.mistakes)
    if not is_blank(given[1]):
        latest_s = read_number(given[1], (*field, 1), fields.mistakes, keys.Bounds(infinite=True))
    if latest_s < earliest_s:
        fields.note(name, f"closes before it opens; write [{latest_s:g}, {earliest_s:g}]")
    return earliest_s, latest_s
