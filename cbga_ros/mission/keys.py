"""The words in which the keys of a mission file are declared.

A key is declared once, on the attribute that holds its value. The reader, the writer, the JSON
schema, the station's form and the manual's tables all follow from these declarations.
"""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import MISSING, dataclass, replace
from typing import Any, ClassVar

from cbga_ros.mission.limits import MAX_NUMBER

Conflict = tuple[str, str]  # a key's path, such as "area.height", and what is wrong with it


@dataclass(frozen=True)
class Bounds:
    """What a number may be."""

    low: float = 0.0
    high: float = MAX_NUMBER
    above_low: bool = False
    infinite: bool = False  # whatever is above `high` means "no limit"

    def objection(self, number: float) -> str:
        """Why the number is not allowed; empty if it is."""
        if number > self.high and self.infinite:
            return ""
        if number < self.low or (self.above_low and number == self.low):
            return f"must be {'more than' if self.above_low else 'at least'} {self.low:g}"
        return f"must be at most {self.high:g}" if number > self.high else ""


@dataclass(frozen=True)
class Number:
    """A number within bounds."""

    bounds: Bounds = dataclasses.field(default_factory=Bounds)
    whole: bool = False
    if_a_list: str = ""  # what to tell someone who gives a list


@dataclass(frozen=True)
class Flag:
    """True or false."""


@dataclass(frozen=True)
class Name:
    """Short text, which travels by radio."""

    null_is_a_name: bool = False


@dataclass(frozen=True)
class Names:
    """A list of names, or one name."""

    most: int
    into: Callable[[Iterable[str]], Collection[str]] = tuple


@dataclass(frozen=True)
class Text:
    """Any text, or one of some choices. The reader of its section checks it."""

    most_letters: int | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class FreeKeys:
    """A mapping whose keys are not declared. The reader of its section checks it."""

    required: tuple[str, ...] = ()


@dataclass(frozen=True)
class Position:
    """A place, in metres or in degrees."""

    on_the_ground: bool = False  # whether that is where it is if it comes with no height
    may_be_flat: bool = True  # whether `[east, north]` will do


@dataclass(frozen=True)
class Outline:
    """A polygon on the ground."""

    may_be_empty: bool = False


@dataclass(frozen=True)
class End:
    """Where a UAV lands: `home`, which is its `position`, `anywhere`, or a position."""


@dataclass(frozen=True)
class Window:
    """Two times. The key's own attribute holds the earliest, and another the latest."""

    latest_attribute: str


@dataclass(frozen=True)
class AnyTask:
    """A task, whose keys decide its kind."""


@dataclass(frozen=True)
class ListOf:
    """A list, which is held as a tuple."""

    item: Value
    most: int
    least: int = 0  # for editors; the reader words its own objection


@dataclass(frozen=True)
class Section:
    """A mapping that is held as an object of its own."""

    holder: type[Keyed]
    shorthand: str = ""  # the key whose value may stand for the whole mapping


@dataclass(frozen=True)
class Group:
    """A mapping whose keys are attributes of the object around it, as `comms.range` is."""

    keys: tuple[Key, ...]
    one_of: tuple[str, ...] = ()  # exactly one of these must be given


Value = (
    Number
    | Flag
    | Name
    | Names
    | Text
    | FreeKeys
    | Position
    | Outline
    | End
    | Window
    | AnyTask
    | ListOf
    | Section
    | Group
)


@dataclass(frozen=True)
class Key:
    """One key of a mission file."""

    name: str  # with a dot, as in "comms.range", it stands in a group
    value: Value
    label: str  # in plain words, for forms
    help: str  # a sentence or two, for the manual and for editors
    unit: str = ""
    default: Any = dataclasses.field(default_factory=lambda: MISSING)
    omitted: str = ""  # what leaving it out means, where the default does not say
    example: str = ""  # makes it required, and is offered to whoever leaves it out
    see: str = ""  # the place in the manual that says more
    usual_words: tuple[str, ...] = ()  # what people write for it that is spelt quite differently
    excludes: tuple[str, str] | None = None  # a key that may not stand beside it, and why
    misplaced: str = ""  # the message for a task whose kind does not have this key
    # Fingerprints hold the keys as they are written. These two keep those of released missions,
    # and a new key needs neither.
    always_written: bool = False  # even at its default
    listed_after: str = ""  # if not in the order of the attributes
    attribute: str = ""  # filled in by `keys_of`

    @property
    def is_required(self) -> bool:
        """Whether leaving it out is a mistake."""
        return bool(self.example)

    def field(self) -> Any:
        """The field of a dataclass that holds this key's value."""
        return dataclasses.field(default=self.default, metadata={"key": self})


class Keyed:
    """A dataclass some of whose fields are keys."""

    groups: ClassVar[Mapping[str, str]] = {}  # the help of each group in which its keys stand

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        """What is wrong between its keys. `stated` names those that the file gives.

        A number that could not be read is NaN here, and has been reported already.
        """
        yield from ()


def keys_of(holder: type[Keyed]) -> Mapping[str, Key]:
    """The keys that a class declares, by name, in the order in which they are written."""
    untyped: Any = holder  # mypy does not see that such a class can be hashed
    return _declared_keys(untyped)


@functools.cache
def _declared_keys(holder: Any) -> Mapping[str, Key]:
    keys = [
        replace(field.metadata["key"], attribute=field.name)
        for field in dataclasses.fields(holder)
        if "key" in field.metadata
    ]
    for key in [key for key in keys if key.listed_after]:
        keys.remove(key)
        keys.insert([other.name for other in keys].index(key.listed_after) + 1, key)
    members: dict[str, list[Key]] = {}
    for key in keys:
        outer, _, inner = key.name.partition(".")
        members.setdefault(outer, []).append(replace(key, name=inner or outer))
    return {
        name: Key(name, Group(tuple(own)), label=name.capitalize(), help=holder.groups[name])
        if name in holder.groups
        else own[0]
        for name, own in members.items()
    }


def keys_within(value: Value) -> Mapping[str, Key]:
    """The keys of a section or a group, by name; none for any other value."""
    if isinstance(value, Section):
        return keys_of(value.holder)
    return {key.name: key for key in value.keys} if isinstance(value, Group) else {}


def default_text(key: Key) -> str:
    """What holds if the key is left out, as people read it; empty if nothing can be said."""
    if key.omitted or not isinstance(key.default, int | float):
        return key.omitted
    return str(key.default).lower().removesuffix(".0")
