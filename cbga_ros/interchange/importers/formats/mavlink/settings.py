"""What commands switch on for the waypoints after them: the camera, a heading and a speed."""

import math

from cbga_ros.interchange.importers.drawing import Datum, Keys, Spot
from cbga_ros.interchange.importers.formats.mavlink import items
from cbga_ros.interchange.importers.formats.mavlink.items import Item
from cbga_ros.interchange.importers.paths import photos
from cbga_ros.mission.keys import Bounds
from cbga_ros.mission.model import LATITUDE, LONGITUDE

_SPACING = Bounds(0.1, 10_000)  # of the action `photos`


class Camera:
    """Follows the commands for photos and video."""

    COMMANDS = (
        items.SHUTTER,
        items.TRIGGER_BY_DISTANCE,
        items.TRIGGER_BY_TIME,
        items.TRIGGER_CONTROL,
        items.START_PHOTOS,
        items.STOP_PHOTOS,
    )

    def __init__(self) -> None:
        self.films = False
        self._series: Keys = {}
        self._runs = False

    @property
    def along_legs(self) -> Keys:
        """The action, while a series of photos runs."""
        return self._series if self._runs else {}

    @property
    def in_waits(self) -> Keys:
        """The same, if the series goes by time."""
        return self._series if self._runs and "period" in self._series["action"]["with"] else {}

    def read(self, item: Item) -> Keys | None:
        """The keys of what it does on the spot, if anything. None if it is not understood."""
        first, second, third = map(item.number, (1, 2, 3))
        if item.command == items.SHUTTER:
            return {"action": "photo"}
        if item.command == items.START_PHOTOS:
            return self._capture(period_s=second, count=third)
        if item.command == items.TRIGGER_BY_TIME:
            return self._start("period", first / 1000)
        if item.command == items.TRIGGER_BY_DISTANCE and first > 0:
            return self._start("every", first)
        if item.command == items.TRIGGER_CONTROL and first != 0 and third != 1:
            self._runs = bool(self._series) and (self._runs or first == 1 or third == 0)
            return {} if self._series else None
        is_single = item.command == items.TRIGGER_BY_DISTANCE and third == 1 and not self._runs
        self._runs = False
        return {"action": "photo"} if is_single else {}

    def _capture(self, period_s: float, count: float) -> Keys | None:
        if count == 1 or not (period_s > 0 or count > 1):
            return {"action": "photo"}
        if not count > 1:
            return self._start("period", period_s)
        if not _is_within(period_s, _SPACING) or count > _SPACING.high:
            return None
        return {"action": photos(period=period_s), "duration": count * period_s}

    def _start(self, key: str, spacing: float) -> Keys | None:
        if not (keys := series(key, spacing)):
            return None
        self._series, self._runs = keys, True
        return {}


def series(key: str, spacing: float) -> Keys:
    """The action for photos at that spacing, as nearly as a task can have it; empty for none."""
    if not spacing > 0:
        return {}
    return {"action": photos(**{key: min(max(spacing, _SPACING.low), _SPACING.high)})}


def commanded_heading(item: Item, facing: Keys) -> Keys | None:
    """The heading that CONDITION_YAW asks for; None for a turn from an unknown heading."""
    angle_deg = item.number(1)
    if item.number(4) == 1:
        turn_deg = -angle_deg if item.number(3) < 0 else angle_deg
        angle_deg = facing.get("heading", math.nan) + turn_deg
    return None if math.isnan(angle_deg) else {"heading": angle_deg % 360}


def region_of_interest(item: Item) -> Keys | None:
    """What to look at from now on; empty if nothing. None if it is no fixed place."""
    mode = item.number(1) if item.command in items.ROIS else 0
    if item.command == items.ROI_NEXT_WAYPOINT or mode in (1, 2, 4):
        return None
    if item.command == items.ROI_NONE or not item.has_place:
        return {}
    lat, lon, height_m = map(item.number, (5, 6, 7))
    if not (_is_within(lat, LATITUDE) and _is_within(lon, LONGITUDE)):
        return None
    datum = items.DATUMS.get(item.frame, Datum.HOME)
    return {
        "look_at": Spot(item.field, lat, lon, None if math.isnan(height_m) else height_m, datum)
    }


def _is_within(number: float, bounds: Bounds) -> bool:
    return bounds.low <= number <= bounds.high
