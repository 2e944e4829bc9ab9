"""How mission files and the station know a kind of task."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


class Shape(enum.Enum):
    """What is drawn on the station's map to make a task."""

    POINT = "point"  # its `position`
    LINE = "line"  # its `position`, and the list of positions under the key of its kind
    PAIR = "pair"  # its `position`, and one more under the key of its kind
    OUTLINE = "outline"  # the `boundary` and the `holes` under the key of its kind


@dataclass(frozen=True)
class Kind:
    """What a subclass of `Task` states of itself."""

    key: str  # a task that has this key is of the kind; empty for the kind that needs none
    label: str
    shape: Shape = Shape.POINT
    first_value: Any = None  # of the key, in a point that has just been drawn
    refuses: Mapping[str, str] = field(default_factory=dict)  # keys that it may not have, and why
