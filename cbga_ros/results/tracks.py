"""What follows from tracks alone: how near UAVs came, and where they hit fence or ground."""

import bisect
import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.geometry.polygons import edges
from cbga_ros.mission.model import Rules
from cbga_ros.mission.terrain.grid import Terrain

TrackRow = tuple[float, float, float, float]  # mission time, east, north and up
Tracks = Mapping[str, Sequence[Sequence[float]]]

_OVERHEAD_M = 5.0  # of where it took off or landed, a UAV may pass through the floor
STRIKE_M_S = 1.5  # across the ground. No landing is that fast
_CONTACT_M = 0.1
HARD_LANDING_M_S = 2.0  # PX4 lands at 0.7 m/s, and descends at 1.5
_MOST_BRAKING_M_S2 = 8.0  # that rotors give. Only something solid stops a descent more abruptly


class Encounter(NamedTuple):
    """Two UAVs at their closest."""

    gap_m: float
    first: str
    second: str
    time_s: float


def place_at(track: Sequence[TrackRow], time_s: float) -> Point:
    """Where a UAV was, by the last row of its track up to that time."""
    return track[max(bisect.bisect(track, (time_s, math.inf)) - 1, 0)][1:]


def encounters(tracks: Tracks, standing: Collection[str] = ()) -> Iterator[Encounter]:
    """Each pair's closest approach. UAVs that are `standing` stay where their tracks end."""
    arrays = {uav: np.array(track, dtype=float).T for uav, track in tracks.items()}
    for pair in itertools.combinations(arrays, 2):
        first, second = sorted(pair, key=lambda uav: -arrays[uav][0, -1])
        a, b = arrays[first], arrays[second]
        both = a[:, (a[0] >= b[0, 0]) & (a[0] <= (math.inf if second in standing else b[0, -1]))]
        if both.size:
            gaps = [both[axis] - np.interp(both[0], b[0], b[axis]) for axis in (1, 2, 3)]
            gaps_m = np.linalg.norm(gaps, axis=0)
            yield Encounter(
                gap_m=float(gaps_m.min()),
                first=pair[0],
                second=pair[1],
                time_s=float(both[0, gaps_m.argmin()]),
            )


def breaches(tracks: Tracks, rules: Rules, standing: Collection[str]) -> list[str]:
    """A sentence for each pair that broke the separation, and each way a UAV broke the fence."""
    found = [
        f"{e.first} and {e.second} came within {e.gap_m:.1f} m at {e.time_s:.0f} s, "
        f"inside the separation of {rules.separation_m:g} m"
        for e in encounters(tracks, standing)
        if e.gap_m < rules.separation_m
    ]
    fence = rules.fence
    for uav, track in tracks.items():
        times_s, east_m, north_m, up_m = np.array(track, dtype=float).T
        aloft = [np.hypot(east_m - east_m[k], north_m - north_m[k]) > _OVERHEAD_M for k in (0, -1)]
        ways = [
            ("rose above the ceiling", up_m > fence.ceiling_m),
            ("flew below the floor", (up_m < fence.floor_m) & aloft[0] & aloft[1]),
        ]
        for zone in fence.zones:
            is_inside = encloses(zone.boundary, east_m, north_m) & (up_m <= zone.top_m)
            ways.append((f"entered {zone.name}", is_inside))
        if fence.boundary:
            ways.append(("left the boundary", ~encloses(fence.boundary, east_m, north_m)))
        found += [f"{uav} {how} at {times_s[rows][0]:.0f} s" for how, rows in ways if rows.any()]
    return found


def strikes(tracks: Tracks, terrain: Terrain, stood_at_s: Mapping[str, list[float]]) -> list[str]:
    """A sentence for each UAV that met the ground other than by landing.

    `stood_at_s` are the times at which each took off or landed.
    """
    found = []
    for uav, track in tracks.items():
        times_s, east_m, north_m, up_m = np.array(track, dtype=float).T
        is_aloft = np.ones(len(track), dtype=bool)
        for time_s in (times_s[0], times_s[-1], *stood_at_s.get(uav, ())):
            offsets_m = (axis - np.interp(time_s, times_s, axis) for axis in (east_m, north_m))
            is_aloft &= np.hypot(*offsets_m) > _OVERHEAD_M
        is_aloft[1:] |= np.hypot(np.diff(east_m), np.diff(north_m)) > STRIKE_M_S * np.diff(times_s)
        hits = np.flatnonzero(is_aloft & (up_m < terrain.heights_m(east_m, north_m) + _CONTACT_M))
        found += [
            f"{uav} hit the ground at {times_s[k]:.0f} s, at [{east_m[k]:.0f}, {north_m[k]:.0f}]"
            for k in hits[:1]
        ]
    return found


def hard_landings(tracks: Tracks) -> list[str]:
    """A sentence for each UAV whose fast descent was stopped by something solid.

    The tracks must be true ones, since an estimate can jump.
    """
    found = []
    for uav, track in tracks.items():
        times_s, east_m, north_m, up_m = np.array(track, dtype=float).T
        sinking_m_s = -np.diff(up_m) / np.diff(times_s)
        middles_s = (times_s[1:] + times_s[:-1]) / 2
        # The impact falls somewhere within one step, so compare the steps before and after that.
        before_m_s, after_m_s = sinking_m_s[:-2], sinking_m_s[2:]
        braking_m_s2 = (before_m_s - after_m_s) / (middles_s[2:] - middles_s[:-2])
        hits = (before_m_s > HARD_LANDING_M_S) & (braking_m_s2 > _MOST_BRAKING_M_S2)
        found += [
            f"{uav} came down at {before_m_s[k]:.1f} m/s at {times_s[k + 2]:.0f} s, "
            f"at [{east_m[k + 2]:.0f}, {north_m[k + 2]:.0f}]"
            for k in np.flatnonzero(hits)[:1]
        ]
    return found


def encloses(polygon: Polygon, east_m: Array, north_m: Array) -> Array:
    """Which of the places lie within the polygon."""
    inside = np.zeros(len(east_m), dtype=bool)
    for (e0, n0), (e1, n1) in edges(polygon):
        if n0 != n1:
            crossing_m = e0 + (north_m - n0) * (e1 - e0) / (n1 - n0)
            inside ^= ((n0 > north_m) != (n1 > north_m)) & (east_m < crossing_m)
    return inside
