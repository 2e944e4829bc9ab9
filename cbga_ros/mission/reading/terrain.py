"""Reads the key `terrain`."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cbga_ros.geometry.points import Point
from cbga_ros.mission import limits
from cbga_ros.mission.keys import FreeKeys, keys_within
from cbga_ros.mission.model import TERRAIN
from cbga_ros.mission.reading.fields import Bounds, Fields, read_number
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.mission.reading.raster import UNITS_M, terrain_from_file
from cbga_ros.mission.terrain.grid import Box, Pair, Terrain, TerrainError
from cbga_ros.mission.terrain.points import terrain_from_points

_KEYS = keys_within(TERRAIN)
_MARGIN_M = 1000.0  # of a file, this much is read around the tasks, for those added in flight
_PAD_MARGIN_M = 100.0
_SNAP_M = 100.0


def read_terrain(
    top: Fields, places: PositionReader, folder: Path, work: Sequence[Point], pads: Sequence[Point]
) -> Terrain | None:
    """Read the ground; None after a mistake.

    A file's path counts from `folder`, and a file fills in `origin.alt`.
    """
    before, fields = len(top.mistakes), top.section("terrain", _KEYS)
    given = [key for key in TERRAIN.one_of if key in fields]
    if len(top.mistakes) > before:
        return None
    if len(given) != 1:
        top.note(
            "terrain", "must have either file: valley.tif, or points: [[east, north, up], ...]"
        )
        return None
    if "unit" in fields and given != ["file"]:
        fields.note("unit", "is that of a file's heights; give points in metres, and remove it")
    try:
        if given == ["file"]:
            return _from_file(fields, places, folder, window_m(work, pads))
        return _from_points(fields, places) if given == ["points"] else _from_grid(fields)
    except TerrainError as error:
        fields.note(given[0], str(error))
        return None


def window_m(work: Sequence[Point], pads: Sequence[Point]) -> Box:
    """The part of a file to read. Pads widen it only if they must, so that a UAV can join."""
    box_m = _around(work or pads, _MARGIN_M)
    west_m, south_m, east_m, north_m = zip(box_m, _around(pads or work, _PAD_MARGIN_M), strict=True)
    if (min(west_m), min(south_m), max(east_m), max(north_m)) == box_m:
        return box_m
    return _around([*work, *pads], _MARGIN_M)


def _around(points: Sequence[Point], margin_m: float) -> Box:
    easts, norths = ([round(point[axis], 2) / _SNAP_M for point in points] for axis in (0, 1))
    west_m, south_m = (math.floor(min(axis)) * _SNAP_M - margin_m for axis in (easts, norths))
    east_m, north_m = (math.ceil(max(axis)) * _SNAP_M + margin_m for axis in (easts, norths))
    return west_m, south_m, east_m, north_m


def _from_file(fields: Fields, places: PositionReader, folder: Path, box_m: Box) -> Terrain | None:
    name = fields.values["file"]
    unit = str(fields.values["unit"]).strip().lower() if "unit" in fields else ""
    if not isinstance(name, str) or "\0" in name or len(name) > limits.MAX_PATH:
        raise TerrainError(f"must be the path of one GeoTIFF or SRTM file, but is {shown(name)}")
    if places.origin is None:
        raise TerrainError("needs to know where the mission is; add origin: {lat, lon, alt}")
    if unit and unit not in UNITS_M:
        fields.note("unit", f"must be m, dm, cm, mm or ft, but is {shown(unit)}")
        return None
    path = folder / os.path.expanduser(name.strip().replace("\\", "/"))
    terrain, alt_amsl_m = terrain_from_file(path, places.origin, box_m, unit)
    places.origin = replace(places.origin, alt_amsl_m=alt_amsl_m)
    return terrain


def _from_points(fields: Fields, places: PositionReader) -> Terrain | None:
    before, items = len(fields.mistakes), fields.items("points", limits.MAX_TERRAIN_POINTS)
    points = [places.point(item, field) for item, field in items]
    if len(fields.mistakes) > before:
        return None
    if not points:
        raise TerrainError("is empty; for level ground, leave terrain out")
    if any(places.agl_m(value) is not None for value, _ in items):
        raise TerrainError("say where the ground is, so their heights cannot be agl; use alt")
    return terrain_from_points(points)


def _from_grid(outer: Fields) -> Terrain | None:
    """Read the packed heights with which a mission is written out."""
    grid = _KEYS["grid"].value
    assert isinstance(grid, FreeKeys)
    before, fields = len(outer.mistakes), outer.section("grid", (*grid.required, "checksum"))
    corner_m = _pair(
        fields, "corner", Bounds(-2 * limits.MAX_DISTANCE_M, 2 * limits.MAX_DISTANCE_M)
    )
    step_m = _pair(fields, "step", Bounds(0.1, 2 * limits.MAX_DISTANCE_M))
    columns, rows = _pair(fields, "size", Bounds(2))
    fields.require("heights", "the text that cbga wrote")
    known_as = fields.number("checksum", 0, Bounds(0, 2**32))
    if len(outer.mistakes) > before:
        return None
    text = str(fields.values["heights"])
    terrain = Terrain.unpacked(corner_m, step_m, int(columns), int(rows), text)
    return replace(terrain, known_as=int(known_as)) if "checksum" in fields else terrain


def _pair(fields: Fields, key: str, bounds: Bounds) -> Pair:
    numbers = [
        read_number(item, field, fields.mistakes, bounds) for item, field in fields.items(key, 2)
    ]
    if len(numbers) != 2:
        fields.note(key, "must be two numbers, for east and north")
        return math.nan, math.nan
    return numbers[0], numbers[1]
