"""Places and measures as a `.plan` writes them."""

import math
from typing import Any

from cbga_ros.interchange.importers.drawing import Drawing, Spot
from cbga_ros.mission import limits
from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.reading.fields import Fields, is_list
from cbga_ros.mission.reading.mistakes import Field, shown

LENGTH = Bounds(0, limits.MAX_DISTANCE_M, above_low=True)


def read_polygon(fields: Fields, drawing: Drawing) -> list[Spot]:
    """The corners under the key `polygon`."""
    corners = fields.items("polygon", limits.MAX_FENCE_POINTS)
    return [read_spot(corner, field, drawing) for corner, field in corners]


def read_spot(value: Any, field: Field, drawing: Drawing) -> Spot:
    """Read `[latitude, longitude]`."""
    if is_list(value) and len(value) >= 2:
        return drawing.spot(field, value[0], value[1])
    drawing.mistakes.add(field, f"must be [latitude, longitude], but is {shown(value)}")
    return Spot(field, math.nan, math.nan)


def required(fields: Fields, key: str, bounds: Bounds) -> float:
    """A number that must be there."""
    fields.require(key, "10")
    return fields.number(key, math.nan, bounds)
