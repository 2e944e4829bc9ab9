"""What has happened in a flight, for the page: its events, its trails, and its alerts."""

import collections
import itertools
import math
from collections.abc import Sequence
from typing import TypeVar

from cbga_ros.report.site import Json

Entry = TypeVar("Entry")

_MOST_EVENTS = 300
_MOST_TRAIL_POINTS = 30_000


class History:
    """Each change is timed by the station's clock, so that a page gets only what it lacks."""

    def __init__(self) -> None:
        self._events: list[tuple[float, Json]] = []
        self._trails = collections.deque[tuple[float, tuple[str, float, float]]](
            maxlen=_MOST_TRAIL_POINTS
        )
        self._alerts: dict[str, Json] = {}
        self._seen: set[str] = set()
        self._alerts_at_s = -math.inf

    def tell(
        self, level: str, text: str, time_s: float | None, now_s: float, **more: object
    ) -> None:
        """Add an event at that mission time, or with None at an earlier one that is not known."""
        if text:
            self._events.append((now_s, {"time": time_s, "level": level, "text": text, **more}))
        if len(self._events) > _MOST_EVENTS:  # routine must not push out what is unusual
            older = enumerate(self._events[: _MOST_EVENTS // 2])
            del self._events[next((k for k, (_, e) in older if e["level"] in ("", "good")), 0)]

    def alert(self, name: str, level: str, text: str, now_s: float, **more: object) -> None:
        """Raise an alert that stays until somebody has seen it. Each `name` is raised once."""
        if name not in self._alerts:
            self._alerts[name] = {"id": name, "level": level, "text": text, **more}
            self._alerts_at_s = now_s

    def withdraw(self, name: str, now_s: float) -> None:
        """Take away an alert that is no longer true."""
        if self._alerts.pop(name, None):
            self._alerts_at_s = now_s

    def see(self, name: str, now_s: float) -> None:
        """Somebody has seen that alert. Its place stays marked."""
        self._seen.add(name)
        self._alerts_at_s = now_s

    def extend_trail(self, uav: str, place: Sequence[float], now_s: float) -> None:
        """Add a point to a UAV's trail."""
        self._trails.append((now_s, (uav, *rounded(place))))

    def view(self, since_s: float) -> Json:
        """The data for the page on what has changed after `since_s`."""
        view: Json = {
            "trails": _after(self._trails, since_s),
            "events": _after(self._events, since_s),
        }
        if self._alerts_at_s > since_s:
            view["alerts"] = [a | {"isSeen": n in self._seen} for n, a in self._alerts.items()]
        return view


def rounded(point: Sequence[float]) -> tuple[float, float]:
    """East and north, as finely as the map shows them."""
    return round(point[0], 1), round(point[1], 1)


def _after(log: Sequence[tuple[float, Entry]], since_s: float) -> list[Entry]:
    newest = itertools.takewhile(lambda stamped: stamped[0] > since_s, reversed(log))
    return [entry for _, entry in newest][::-1]
