"""Reads typed values out of a document, noting each mistake and carrying on."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from cbga_ros.mission.keys import Bounds as Bounds
from cbga_ros.mission.limits import MAX_DEPTH
from cbga_ros.mission.model import MAX_ID_BYTES
from cbga_ros.mission.reading.mistakes import Field, Mistakes, nearest, shown

# What people write for a key of any file. A declared key names its own words.
_USUAL_WORDS = {
    "agl": ("above_ground", "alt_agl", "height_agl"),
    "alt": ("altitude", "height"),
    "every": ("interval",),
    "id": ("name",),
    "lat": ("latitude",),
    "lon": ("longitude", "lng"),
}
NOT_NEGATIVE = Bounds()


class NullWord(str):
    """YAML's `null`, which is still a name where a name is wanted."""


class NoValue(NullWord):
    """The value of a key that YAML found with no colon, as the 5 in `{litres: 2,5}`."""


class Unquoted(str):
    """Text that stood in a file with no quotes, and so may be meant as a number."""


def is_blank(value: object) -> bool:
    """Whether a value stands for "not given"."""
    return value is None or isinstance(value, NullWord)


def is_list(value: object) -> bool:
    """Whether a value is a list, as from a file, or a tuple, as from Python."""
    return isinstance(value, list | tuple)


def as_plain(value: Any, depth: int = 0) -> Any:
    """The value with Python's own lists and numbers in place of NumPy's arrays and scalars."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if depth < MAX_DEPTH and isinstance(value, Mapping):
        return {key: as_plain(item, depth + 1) for key, item in value.items()}
    if depth < MAX_DEPTH and is_list(value):
        return [as_plain(item, depth + 1) for item in value]
    return value


def is_true(value: object) -> bool:
    """Whether a value is JSON's `true`, which is text if the file had to be read as YAML."""
    return str(value).lower() == "true"


def as_number(value: object) -> float:
    """The value as a number, or NaN. Text is decimal: `010` is ten, and `1e3` a thousand."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except ValueError:
        spelt = re.sub("[\u2212\u2013]", "-", str(value)).lower().replace(".inf", "inf")
        return math.nan if spelt == value else as_number(spelt)


class Fields:
    """The keys of one mapping. A bad value is noted, and read as NaN or as empty."""

    def __init__(
        self, value: object, field: Field, mistakes: Mistakes, keys: Collection[str] | None = None
    ) -> None:
        """`keys` are names, or declarations by name. With them, any other key is a mistake."""
        self.field = field
        self.mistakes = mistakes
        self.values: Mapping[str, Any] = value if isinstance(value, Mapping) else {}
        self._explained: set[str] = set()  # missing keys whose cause has been named
        if not is_blank(value) and not isinstance(value, Mapping):
            wanted = f"the keys {', '.join(keys)}" if keys else "keys and values"
            mistakes.add(field, f"must have {wanted}, but is {shown(value)}")
            self._explained.update(keys or ())
        elif keys is not None:
            for key in self.values:
                if key not in keys and not str(key).startswith(("x-", "$schema")):
                    self._note_unknown(str(key), keys)

    def __contains__(self, key: str) -> bool:
        return not is_blank(self.values.get(key))

    def note(self, key: str, cause: str) -> None:
        """Note a mistake in one key."""
        self.mistakes.add((*self.field, key), cause)

    def require(self, key: str, example: str) -> bool:
        """Whether the key is given; if not, that is a mistake."""
        if key not in self and key not in self._explained:
            self.note(key, f"is missing; add it, such as {key}: {example}")
        return key in self

    def section(self, key: str, keys: Collection[str] | None = None) -> Fields:
        """The mapping under a key."""
        return Fields(self.values.get(key), (*self.field, key), self.mistakes, keys)

    def number(self, key: str, default: float, bounds: Bounds = NOT_NEGATIVE) -> float:
        """The number under a key."""
        if key not in self:
            return default
        return read_number(self.values[key], (*self.field, key), self.mistakes, bounds)

    def optional_number(self, key: str, bounds: Bounds = NOT_NEGATIVE) -> float | None:
        """The number under a key; None if the key is left out."""
        return self.number(key, math.nan, bounds) if key in self else None

    def flag(self, key: str) -> bool:
        """Whether a key is true. One that is left out is false."""
        word = str(self.values[key]).strip().lower() if key in self else "false"
        if word not in ("true", "yes", "false", "no"):
            self.note(key, f"must be true or false, but is {shown(self.values[key])}")
        return word in ("true", "yes")

    def items(self, key: str, limit: int) -> list[tuple[Any, Field]]:
        """The list under a key, with the field of each item."""
        return read_items(self.values.get(key), (*self.field, key), self.mistakes, limit)

    def names(self, key: str, limit: int) -> tuple[str, ...]:
        """A list of names, or one name."""
        value = self.values.get(key)
        if is_blank(value) or is_list(value):
            items = self.items(key, limit)
        elif isinstance(value, str) and "," in value:
            self.note(key, f"{shown(value)} may be one name or several; put it in [brackets]")
            items = []
        elif isinstance(value, str) and re.match(r"-[^\W\d]", value):
            self.note(key, f'{shown(value)} seems to be a list; put a space after each "-"')
            items = []
        else:
            items = [(value, (*self.field, key))]
        names = (read_name(item, field, self.mistakes) for item, field in items)
        return tuple(filter(None, names))

    def _note_unknown(self, key: str, keys: Collection[str]) -> None:
        words = dict(_USUAL_WORDS)
        if isinstance(keys, Mapping):
            words |= {name: own.usual_words for name, own in keys.items() if own.usual_words}
        usual = (known for known in keys if key.lower() in words.get(known, ()))
        meant = next(usual, None) or nearest(key, keys)
        if meant:
            self._explained.add(meant)
        advice = f'did you mean "{meant}"?' if meant else f"the keys here are {', '.join(keys)}"
        if key.lower() in ("name", "description", "comment", "notes") and not meant:
            advice = f'to keep it as a remark, call it "x-{key}"'
        elif ":" in key:
            advice = "put a space after the colon"
        elif key.isdigit():
            advice = "write decimals with a point, not a comma"
        self.note(key, f"is not a known key; {advice}")


def read_number(
    value: object, field: Field, mistakes: Mistakes, bounds: Bounds = NOT_NEGATIVE
) -> float:
    """A number within bounds, or NaN after noting why not."""
    number = as_number(value)
    if math.isnan(number):
        mistakes.add(field, f"must be a number, but is {shown(value)}{_number_advice(value)}")
    elif objection := bounds.objection(number):
        mistakes.add(field, f"{objection}, but is {number:.10g}")
        return math.nan
    return math.inf if number > bounds.high else number


def read_items(value: Any, field: Field, mistakes: Mistakes, limit: int) -> list[tuple[Any, Field]]:
    """The items of a list, each with its field."""
    items: Sequence[Any] = ()
    if not is_list(value):
        if not is_blank(value):
            advice = 'put it in [brackets], or begin each item with "- "'
            mistakes.add(field, f"must be a list, but is {shown(value)}; {advice}")
    elif len(value) > limit:
        mistakes.add(field, f"has {len(value):,} items, over the limit of {limit:,}")
    else:
        items = value
    return [(item, (*field, index)) for index, item in enumerate(items)]


def clean_name(text: str) -> str:
    """A name in the one spelling that all names which look the same have."""
    return text.strip() if text.isascii() else _clean_unicode(text)


def read_name(value: object, field: Field, mistakes: Mistakes) -> str:
    """An id or a piece of equipment, or "" after noting why not."""
    is_text = isinstance(value, str | int | float) and not isinstance(value, bool)
    name = clean_name(str(value)) if is_text else ""
    if not name:
        mistakes.add(field, f"must be a name, but is {shown(value)}")
    elif re.search(r"[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", name):
        mistakes.add(field, f"{shown(name)} has a control character; remove it")
    elif len(name.encode()) > MAX_ID_BYTES:
        mistakes.add(field, f"{shown(name)} is over the limit of {MAX_ID_BYTES} bytes; shorten it")
    else:
        return name
    return ""


def _clean_unicode(text: str) -> str:
    visible = re.sub(r"[\u200b\ufeff]", "", text).replace("\u00a0", " ")
    return unicodedata.normalize("NFC", visible).strip()


def _number_advice(value: object) -> str:
    text = value if isinstance(value, str) else ""
    if re.fullmatch(r"[-+]?\d[\d.]*,[\d,.]+", text):
        return "; write decimals with a point, and thousands with no separator"
    if re.match(r"[-+]?\d", text):
        return "; write a plain number of metres, seconds or degrees, with no unit"
    return ""
