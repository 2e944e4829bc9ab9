"""Builds what a ground station would save, from metres about one home, and imports it."""

import itertools
import json

from cbga_ros.interchange.importers.assembly import import_mission
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.mission.geo import to_geo
from cbga_ros.mission.model import GeoPoint
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.writer import mission_document, task_document

HOME = GeoPoint(47.4, 8.5, 500.0)
AT_HOME = (HOME.lat_deg, HOME.lon_deg)
SEA, RELATIVE, TERRAIN = 0, 3, 10


def degrees(east_m, north_m):
    return list(to_geo(HOME, east_m, north_m))


def command(number, *params, frame=2, **keys):
    padded = [*params, *[0] * (7 - len(params))]
    return {"type": "SimpleItem", "command": number, "frame": frame, "params": padded, **keys}


def waypoint(east_m, north_m, height_m=30, *, frame=RELATIVE, hold_s=0, number=16, **keys):
    place = degrees(east_m, north_m)
    return command(number, hold_s, 0, 0, None, *place, height_m, frame=frame, **keys)


def pattern(kind, points, *, frame=RELATIVE, style=(), **keys):
    items = [waypoint(*point, frame=frame) for point in points]
    inner = {"Items": [*items[:1], command(206, 25), *items[1:]], **dict(style)}
    return {
        "type": "ComplexItem",
        "complexItemType": kind,
        "TransectStyleComplexItem": inner,
        **keys,
    }


def lawnmower(rows):
    """Transects of 60 m, 20 m apart, with turnarounds of 10 m."""
    easts = (10, 20, 60, 70)
    return [(e, 20 + 20 * row) for row in range(rows) for e in easts[:: -1 if row % 2 else 1]]


def fence_polygon(corners, inclusion=True):
    return {"inclusion": inclusion, "polygon": [degrees(*corner) for corner in corners]}


def fence_circle(centre, radius_m, inclusion=True):
    return {"inclusion": inclusion, "circle": {"center": degrees(*centre), "radius": radius_m}}


def qgc_plan(*items, polygons=(), circles=(), rally=(), home_amsl_m=HOME.alt_amsl_m):
    home = [HOME.lat_deg, HOME.lon_deg, home_amsl_m]
    plan = {
        "fileType": "Plan",
        "geoFence": {"polygons": polygons, "circles": circles},
        "mission": {"hoverSpeed": 6, "plannedHomePosition": home, "items": items},
        "rallyPoints": {"points": rally},
    }
    return json.dumps(plan, indent=1)


def wpl(*items, version=110):
    rows = ([n, 0, i["frame"], i["command"], *i["params"], 1] for n, i in enumerate(items))
    lines = ("\t".join(str(cell or 0) for cell in row) for row in rows)
    return "\n".join([f"QGC WPL {version}", *lines, ""])


def table(header, *rows):
    """A CSV whose rows begin with metres east and north, which become `lat` and `lon`."""
    lines = (",".join(map(str, (*degrees(*row[:2]), *row[2:]))) for row in rows)
    return "\n".join([f"lat,lon,{header}", *lines, ""])


def imported(folder, content, **options):
    """The mission, and the notes as one text."""
    path = folder / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    mission, notes = import_mission(path, ImportOptions(**options))
    assert parse_mission(mission_document(mission)) == mission
    return mission, "\n".join(notes)


def routes(mission):
    """Each task's points, by id."""
    return {task.id: list(task.points) for task in mission.tasks}


def legs(mission):
    """Every stretch of every route, seen from above."""
    return [(a[:2], b[:2]) for task in mission.tasks for a, b in itertools.pairwise(task.points)]


def work(mission):
    """For each task: its points seen from above, and its keys that say what is done there."""
    keys = ("duration", "action", "heading", "look_at", "after", "equipment")
    given = ((task, task_document(task)) for task in mission.tasks)
    return [
        ([p[:2] for p in task.points], {k: d[k] for k in keys if d.get(k)}) for task, d in given
    ]


def photos(**spacing):
    return {"action": {"name": "photos", "with": spacing}}
