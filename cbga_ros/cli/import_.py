"""`cbga import`: print a mission made from a ground-station file or a spreadsheet."""

import argparse
import json
import math
import sys
from collections.abc import Callable

from cbga_ros.interchange.importers.assembly import import_mission
from cbga_ros.interchange.importers.formats.attributes import split_names
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.interchange.importers.siting import DEFAULT_ALTITUDE_M
from cbga_ros.mission import limits
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.keys import Bounds, Text, keys_within
from cbga_ros.mission.model import (
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    POSITIVE_OR_UNLIMITED,
    SPEED,
    TERRAIN,
)
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.tasks.area import SPACING
from cbga_ros.mission.writer import mission_document, mission_yaml

_ABOVE_THE_GROUND = Bounds(0, limits.MAX_HEIGHT_M, above_low=True)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a QGroundControl .plan, a waypoint file, CSV, GeoJSON, KML, KMZ, GPX, a GeoPackage, "
        "or a shapefile, zipped or not",
    )
    parser.add_argument(
        "--as-path", action="store_true", help="keep the legs between waypoints, as routes to share"
    )
    parser.add_argument(
        "--cover",
        type=_number(SPACING),
        metavar="SPACING",
        help="make each polygon that is no fence an area, with lines this many metres apart",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of YAML")
    parser.add_argument("--encoding", metavar="NAME", help="of a file that is not UTF: cp1251, say")
    parser.add_argument(
        "--crs", metavar="EPSG:CODE", help="the coordinate system of x and y (default: the file's)"
    )
    _add_fleet_options(parser.add_argument_group("the fleet"))
    _add_site_options(parser.add_argument_group("the site"))


def run(arguments: argparse.Namespace) -> int:
    """Print the mission on stdout, and what was left out or assumed on stderr."""
    if arguments.home and (objection := LATITUDE.objection(arguments.home[0])):
        raise InputError(f"--home: the latitude comes first, and {objection}")
    if arguments.terrain_unit and not arguments.terrain:
        raise InputError("--terrain-unit: is that of a file's heights; add --terrain FILE")
    options = ImportOptions(
        agents=arguments.agents,
        speed_m_s=arguments.speed,
        equipment=None if arguments.equipment is None else tuple(split_names(arguments.equipment)),
        endurance_s=arguments.endurance,
        range_m=arguments.range,
        separation_m=arguments.separation,
        home_deg=arguments.home and tuple(arguments.home),
        home_amsl_m=arguments.home_alt,
        altitude_m=arguments.altitude,
        heights=arguments.heights,
        encoding=arguments.encoding,
        as_path=arguments.as_path,
        cover_m=arguments.cover,
        terrain_file=arguments.terrain,
        terrain_unit=arguments.terrain_unit or "",
        crs=arguments.crs,
        transit_height_m=arguments.transit_height,
    )
    mission, notes = import_mission(arguments.file, options)
    for note in notes:
        print(note, file=sys.stderr)
    if arguments.json:
        print(json.dumps(mission_document(mission)))
    else:
        # A mission file is UTF-8, whatever the terminal's encoding.
        sys.stdout.buffer.write(f"{mission_yaml(mission)}\n".encode())
    return 0


def _add_fleet_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--agents", type=_count, metavar="N", help="how many UAVs (default: 3, or the largest team)"
    )
    group.add_argument(
        "--speed",
        type=_number(SPEED),
        metavar="M/S",
        help="of each UAV (default: the file's, or 5)",
    )
    group.add_argument(
        "--equipment", metavar="A,B", help="what each UAV carries (default: all that tasks need)"
    )
    group.add_argument(
        "--endurance",
        type=_number(POSITIVE_OR_UNLIMITED),
        metavar="SECONDS",
        help="of each UAV (default: no limit)",
    )
    group.add_argument(
        "--range",
        type=_number(POSITIVE_OR_UNLIMITED),
        default=ImportOptions.range_m,
        metavar="METRES",
        help="of the radio (default: no limit)",
    )
    group.add_argument(
        "--separation",
        type=_number(Bounds(0, 1000)),
        default=ImportOptions.separation_m,
        metavar="METRES",
        help="the least distance between UAVs (default: %(default)g)",
    )


def _add_site_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--home",
        type=_number(LONGITUDE),
        nargs=2,
        metavar=("LAT", "LON"),
        help="where the pads are (default: the file's home)",
    )
    group.add_argument(
        "--home-alt", type=_number(HEIGHT), metavar="METRES", help="of home, above the sea"
    )
    group.add_argument("--terrain", metavar="FILE", help="the ground, as a GeoTIFF or an SRTM tile")
    group.add_argument(
        "--terrain-unit", choices=_terrain_units(), help="of its heights (default: the file's)"
    )
    group.add_argument(
        "--transit-height",
        type=_number(_ABOVE_THE_GROUND),
        metavar="METRES",
        help="the least height between tasks (default: from the file's own heights)",
    )
    group.add_argument(
        "--altitude",
        type=_number(_ABOVE_THE_GROUND),
        metavar="METRES",
        help=f"above the ground, for a task with no height (default: {DEFAULT_ALTITUDE_M:g})",
    )
    group.add_argument(
        "--heights",
        choices=("home", "amsl", "ignore"),
        help="take heights that cannot be placed as above home or above the sea, "
        "or ignore every height and use --altitude",
    )


def _terrain_units() -> tuple[str, ...]:
    unit = keys_within(TERRAIN)["unit"].value
    assert isinstance(unit, Text)
    return unit.choices


def _number(bounds: Bounds) -> Callable[[str], float]:
    def parse(text: str) -> float:
        number = as_number(text)
        objection = "must be a number" if math.isnan(number) else bounds.objection(number)
        if objection:
            raise argparse.ArgumentTypeError(f"{objection}, but is {shown(text)}")
        return number

    return parse


def _count(text: str) -> int:
    number = _number(Bounds(1, limits.MAX_AGENTS))(text)
    if not number.is_integer():
        raise argparse.ArgumentTypeError(f"must be a whole number, but is {shown(text)}")
    return int(number)
