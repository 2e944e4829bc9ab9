"""Gives an imported mission its terrain: from a file, or from the heights that a plan holds."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

from cbga_ros.geometry.points import Point
from cbga_ros.interchange.importers.drawing import Datum, Drawing, Spot
from cbga_ros.interchange.importers.siting import Site, to_centimetres
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.raster import terrain_from_file
from cbga_ros.mission.reading.terrain import window_m
from cbga_ros.mission.terrain.grid import Terrain, TerrainError
from cbga_ros.mission.terrain.points import terrain_from_points

_GUESSED_CLEARANCE_M = 10.0


def lay_ground(drawing: Drawing, site: Site) -> None:
    """Sets the site's terrain, if there is any to be had."""
    spots = [spot for entry in drawing.tasks for spot in entry.spots]
    path = drawing.options.terrain_file
    try:
        if path:
            _from_file(Path(path), drawing.options.terrain_unit, spots, site)
        elif site.origin and site.origin.alt_amsl_m is not None:
            site.terrain = _from_plan(drawing, spots, site, site.origin.alt_amsl_m)
        else:
            drawing.note((), "left out its ground heights, since that of home is not known")
    except TerrainError as error:
        # Its advice names the key of a mission, for which there is an option here.
        cause = re.sub(r"\bunit: ", "--terrain-unit ", str(error))
        raise MissionError(f"{'--terrain' if path else drawing.mistakes.source}: {cause}") from None


def _from_file(path: Path, unit: str, spots: Sequence[Spot], site: Site) -> None:
    if site.origin is None:
        raise TerrainError("needs to know where the mission is; pass --home LAT LON")
    box_m = window_m([(*site.ground(spot), 0.0) for spot in spots], [(*site.home, 0.0)])
    # Home stands on the file's ground, whatever another source makes of its height.
    on_the_ground = dataclasses.replace(site.origin, alt_amsl_m=None)
    site.terrain, alt_amsl_m = terrain_from_file(path, on_the_ground, box_m, unit)
    site.origin = dataclasses.replace(site.origin, alt_amsl_m=alt_amsl_m)


def _from_plan(drawing: Drawing, spots: Sequence[Spot], site: Site, zero_m: float) -> Terrain:
    heights_m = {site.home: 0.0}
    for spot in drawing.ground:
        place, up_m = site.ground(spot), to_centimetres((spot.height_m or 0.0) - zero_m)
        heights_m[place] = 0.0 if place == site.home else max(up_m, heights_m.get(place, up_m))
    points: list[Point] = [(*place, up_m) for place, up_m in heights_m.items()]
    terrain, count = terrain_from_points(points), len(points)
    for spot in spots:  # those whose ground the plan does not give must still be flown
        if (place := site.ground(spot)) in heights_m:
            continue
        up_m = heights_m[place] = to_centimetres(terrain.height_m(*place))
        if spot.datum is not Datum.TERRAIN:
            heights_m[place] = min(up_m, site.point(spot)[2] - _GUESSED_CLEARANCE_M)
        if heights_m[place] < up_m or terrain.why_unknown(*place):
            points.append((*place, heights_m[place]))
    given = "the ground is known only under its waypoints, and is guessed between them"
    drawing.note((), f"{given}; --terrain FILE gives all of it")
    return terrain if len(points) == count else terrain_from_points(points)
