"""Reads a record's tracks and headings."""

import itertools
from typing import Any

from cbga_ros.mission.reading.fields import Fields, is_list
from cbga_ros.results.stored_values import are_numbers
from cbga_ros.results.tracks import TrackRow


def read_track(tracks: Fields, uav: str) -> list[TrackRow]:
    """One UAV's rows."""
    rows: Any = tracks.values[uav]
    if not rows or not is_list(rows) or not all(are_numbers(row, 4) for row in rows):
        tracks.note(uav, "must be rows of four numbers: time, east, north and up")
        return []
    if any(later[0] < earlier[0] for earlier, later in itertools.pairwise(rows)):
        tracks.note(uav, "goes back in time; sort its rows")
    return [tuple(row) for row in rows]


def read_headings(headings: Fields, uav: str, tracks: Fields) -> list[float]:
    """One UAV's heading at each row of its track."""
    values: Any = headings.values[uav]
    rows: Any = tracks.values.get(uav)
    is_aligned = is_list(values) and is_list(rows) and len(values) == len(rows)
    if not is_aligned or not all(are_numbers([value], 1) for value in values):
        headings.note(uav, "must be one number for each row of its track")
        return []
    return list(values)


def read_truth(top: Fields) -> dict[str, list[TrackRow]]:
    """The true tracks. What has another form is another program's key, and is left out."""
    by_uav = top.values.get("truth")
    return {
        uav: sorted(map(tuple, rows))
        for uav, rows in (by_uav.items() if isinstance(by_uav, dict) else ())
        if rows and is_list(rows) and all(are_numbers(row, 4) for row in rows)
    }
