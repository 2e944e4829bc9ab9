"""However a file is damaged, the result is a mission that can be flown, or a message."""

import json
import random
import re

import pytest

from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.errors import MissionError
from support import ground_station as gs

RING = [[8.499, 47.399], [8.502, 47.399], [8.502, 47.402], [8.499, 47.402]]
FEATURES = [
    {"properties": {"id": "a", "alt": 9, "window": [0, 99], "equipment": ["x"], "after": "b"}}
    | {"geometry": {"type": "Point", "coordinates": [8.5, 47.4]}},
    {"id": "b", "geometry": {"type": "LineString", "coordinates": [[8.5, 47.4, 9], [8.501, 47.4]]}},
    {"properties": {"role": "fence"}, "geometry": {"type": "Polygon", "coordinates": [RING]}},
]
SCAN = {
    "complexItemType": "StructureScan",
    "polygon": [gs.degrees(*corner) for corner in [(-40, 30), (-40, 50), (-20, 50)]],
    "CameraCalc": {"DistanceToSurface": 8, "AdjustedFootprintFrontal": 10},
    "version": 3,
    "Layers": 1,
    "ScanBottomAlt": 10,
}
SAMPLES = {
    "plan": gs.qgc_plan(
        *(gs.waypoint(9, 9), gs.command(178, 1, 4), gs.pattern("survey", gs.lawnmower(1)), SCAN),
        polygons=[gs.fence_polygon([(-99, -99), (199, -99), (0, 199)])],
        circles=[gs.fence_circle((0, 0), 99)],
    ),
    "geojson": json.dumps({"features": FEATURES}),
    "wpl": "QGC WPL 110\n0 1 0 16 0 0 0 0 47.4 8.5 500 1\n1 0 3 19 5 0 0 0 47.401 8.5 20 1\n"
    "2 0 0 5004 9 0 0 0 47.4005 8.5 0 1\n",
    "csv": "id,type,lat,lon,alt,agents,after,window,speed\nh,home,47.4,8.5,0\n"
    "u,uav,47.4,8.5,0,,,,4\na,,47.401,8.5,20,1,b,0-99\nb,,47.402,8.5,20\n",
    "commands": gs.qgc_plan(
        *(
            gs.command(195, 0, 0, 0, 0, 47.4, 8.5, 9, frame=3),
            gs.waypoint(9, 9),
            gs.command(206, 5),
        ),
        *(
            gs.command(115, 90),
            gs.waypoint(9, 99),
            gs.command(2000, 0, 2, 3),
            gs.command(211, 1, 1),
        ),
        *(gs.waypoint(50, 50, number=21), gs.command(211, 1, 0), gs.waypoint(9, 50, number=94)),
    ),
    "litchi": gs.table(
        "altitude(m),heading(deg),actiontype1,actionparam1,speed(m/s),poi_latitude,poi_longitude,"
        "photo_distinterval",
        *[(0, 0, 20, 90, 0, 500, 2, 0, 0, 5), (0, 50, 20, 0, 4, 45, 0, 47.4, 8.5, -1)] * 2,
    ),
    "kml": "<kml><Placemark><name>a</name><Point><coordinates>8.5,47.4,0</coordinates></Point>"
    "</Placemark><Placemark><LineString><altitudeMode>absolute</altitudeMode><coordinates>"
    "8.5,47.4,20 8.501,47.4,25</coordinates></LineString></Placemark></kml>",
    "metres": "id,x,y,z\nhome,5,5,0\na,10,20,30\n",
}
DAMAGE = (
    "0",
    "-1",
    "1e400",
    "1e9",
    "1e-9",
    "NaN",
    "null",
    '""',
    '"x"',
    "[]",
    "{}",
    "[[1]]",
    "true",
)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_flyable_mission_or_a_message(tmp_path, name):
    draw, text, outcomes = random.Random(3), SAMPLES[name], set()
    values = r'-?\d[\d.]*|"\w+"(?!:)|\[[^][]*\]|\{[^{}]*\}|\b[a-z]+\b(?!")'
    spans = [m.span() for part in values.split("|") for m in re.finditer(part, text)]
    for attempt in range(200):
        start, end = draw.choice(spans)
        try:
            damaged = text[:start] + draw.choice(DAMAGE) + text[end:]
            mission, _ = gs.imported(tmp_path, damaged, as_path=attempt % 3 == 0)
        except MissionError:
            outcomes.add("refused")
        else:
            outcomes.add("imported")
            assert flight_hazards(mission) == []
    assert outcomes == {"refused", "imported"}
