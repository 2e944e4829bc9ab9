"""What the parts of a record share, as they are read and written."""

import contextlib
import math
from typing import Any

from cbga_ros.mission.limits import MAX_NUMBER
from cbga_ros.mission.reading.fields import Fields, is_list

MAX_ROWS = 10_000_000


def unless_empty(**values: Any) -> dict[str, Any]:
    """Those of the keys that hold something."""
    return {key: value for key, value in values.items() if value}


def are_numbers(values: Any, count: int) -> bool:
    """Whether that is a list of so many numbers, each of a sane size."""
    with contextlib.suppress(TypeError, OverflowError):
        return is_list(values) and len(values) == count and math.hypot(*values) < MAX_NUMBER
    return False


def entries(fields: Fields, key: str) -> list[Fields]:
    """The mappings in the list under a key."""
    return [Fields(item, field, fields.mistakes) for item, field in fields.items(key, MAX_ROWS)]
