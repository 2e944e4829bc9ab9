"""Fly areas in virtual time: how long one UAV's flight is, and how much sooner a fleet is done.

./run exec python benchmarks/areas.py lengths   one UAV on five fenced polygons
./run exec python benchmarks/areas.py fleets    3 and 15 UAVs on one field
"""

import math
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from shapely import geometry

from cbga_ros import parse_mission, simulate

SPACING_M = 40
BOX = [[-250, -400], [300, -400], [300, 330], [-250, 330]]
SHORE = [[-420, -150], [-200, -330], [150, -300], [260, -420], [430, -120], [380, 200], [120, 130]]
SHORE += [[-40, 320], [-330, 240]]
POND = [[60, -200], [200, -160], [180, -20], [90, -60]]
# Each outline, and its keep-outs.
SITES = {
    "box": (BOX, []),
    "wedge": ([[-400, -200], [450, -260], [120, 380]], []),
    "box and pond": (BOX, [POND]),
    "shore": (SHORE, []),
    "shore and pond": (SHORE, [POND]),
}
FIELD = [[-150, -350], [140, -380], [210, -60], [120, 360], [-220, 300], [-110, 0]]


def lengths():
    """The ideal is the ground over the spacing: no turn, no climb and no way to it."""
    for name, (boundary, keep_outs) in SITES.items():
        area = {"boundary": boundary, "holes": keep_outs, "height": 40, "spacing": SPACING_M}
        document = {
            "fence": {"boundary": boundary, "keep_out": keep_outs},
            "agents": [{"id": "a", "position": [0, 0, 0], "speed": 10, "top_speed": 12}],
            "tasks": [{"id": "site", "area": area}],
        }
        record = simulate(parse_mission(document))
        places = [row[1:] for row in record.tracks["a"]]
        flown_m = sum(map(math.dist, places, places[1:]))
        ideal_m = geometry.Polygon(boundary, keep_outs).area / SPACING_M
        covered = record.tasks["site"].covered
        print(f"{name}: {flown_m:,.0f} m, {flown_m / ideal_m:.0%} of ideal, {covered:.1%} covered")


def fleets():
    """The pads are spread over the field."""
    pads = [[east, north, 0] for north in range(-280, 281, 140) for east in (-90, 10, 110)]
    area = {"boundary": FIELD, "height": 60, "spacing": 45}
    for chosen in (pads[1::6], pads):
        agents = [{"id": f"u{k}", "position": pad, "speed": 3} for k, pad in enumerate(chosen)]
        record = simulate(parse_mission({"agents": agents, "tasks": [{"id": "f", "area": area}]}))
        field = record.tasks["f"]
        print(
            f"{len(agents)} UAVs: {len(field.team)} fly, done at {field.end_s:.0f} s, "
            f"{field.covered:.1%} covered"
        )


if __name__ == "__main__":
    benchmarks = {"lengths": lengths, "fleets": fleets}
    if len(sys.argv) != 2 or sys.argv[1] not in benchmarks:
        sys.exit(__doc__)
    benchmarks[sys.argv[1]]()
