"""An area whose height, spacing and photos follow from its camera."""

import json
import math
from itertools import pairwise

import pytest

from cbga_ros import InputError, parse_mission
from cbga_ros.cli.main import main
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.writer import fingerprint, mission_document
from support.flights import Flight, all_done, task, uav

CAMERA = {"sensor": [13.2, 8.8], "focal_length": 8.8, "pixels": [5472, 3648]}
SURVEY = {
    "boundary": [[0, 100], [400, 100], [400, 300], [0, 300]],
    "camera": CAMERA,
    "gsd": 0.02,
    "overlap": {"front": 0.75, "side": 0.65},
}


def document(**area):
    return {"agents": [uav("a", 0, speed=9)], "tasks": [{"id": "f", "area": SURVEY | area}]}


def test_the_camera_gives_the_height_the_spacing_and_the_photos():
    mission = parse_mission(document())
    (area,) = mission.tasks
    assert (area.height_m, area.spacing_m) == (72.96, 38.3)
    assert (area.action.name, json.loads(area.action.parameters)) == ("photos", {"every": 18.24})
    written = mission_document(mission)
    assert parse_mission(written) == mission and "height" not in written["tasks"][0]["area"]
    assert fingerprint(parse_mission(document(gsd=0.03))) != fingerprint(mission)


def test_a_slow_camera_slows_the_uav():
    mission = parse_mission(document(camera=CAMERA | {"interval": 4}))
    timing = timing_of(mission.agents[0], mission.rules)
    for part in mission.in_parts.tasks:
        assert part.length_m / part.work_s(timing) == pytest.approx(18.24 / 4, rel=0.05)


def test_a_route_is_flown_slowly_enough_for_every_photo():
    photos = {"name": "photos", "with": {"every": 0.5}}
    flight = Flight([uav("a", 0, speed=10)], [task("r", 0, 5, route=[[0, 20, 8]], action=photos)])
    record = flight.land()
    assert all_done(record) and len(record.photos) >= 29
    assert max(math.dist(a.position, b.position) for a, b in pairwise(record.photos)) < 0.7


def test_check_prints_the_figures_and_what_a_keep_out_takes_away(tmp_path, capsys):
    fence = {"keep_out": [[[300, 90], [410, 90], [410, 310], [300, 310]]]}
    (tmp_path / "m.json").write_text(json.dumps(document() | {"fence": fence}))
    assert main(["check", str(tmp_path / "m.json")]) == 0
    out, err = capsys.readouterr()
    figures = "f is flown 73 m high, with lines 38.3 m apart and a photo every 18.2 m: about "
    photos = int(out.partition(figures)[2].split()[0])
    assert 1 <= photos / (300 * 200 / 38.3 / 18.24) < 1.35  # with the turns, and a narrower strip
    assert "warning: f has 25 % of its ground outside the fence or in a keep-out" in err


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        ({"height": 40}, "area.gsd: and height both say how high to fly; keep one"),
        ({"spacing": 20}, "area.camera: and spacing both say"),
        ({"overlap": {"front": 75}}, "front: is a share, and not a percentage; write 0.75"),
        ({"overlap": {"side": 1}}, "side: must be at most 0.95"),
        ({"gsd": 2}, "so 2 cm is 0.02"),
        ({"gsd": 0.0001}, "gives lines 0.19 m apart"),
        ({"gsd": None}, "area.gsd: is missing"),
        ({"gsd": "2cm"}, "area.gsd: must be a number"),
        ({"camera": None}, "area.camera: is missing"),
        ({"camera": CAMERA | {"sensor": [8.8, 13.2]}}, r"write \[13.2, 8.8\]"),
        ({"camera": CAMERA | {"pixels": [5472]}}, r"pixels: must be \[width, height\]"),
        ({"camera": CAMERA | {"pixels": []}}, r"pixels: must be \[width, height\]"),
        ({"camera": CAMERA | {"focal_length": 0}}, "focal_length: must be at least 1"),
        ({"camera": CAMERA | {"interval": 0}}, "interval: must be at least 0.5"),
    ],
)
def test_a_mistake_is_named_once(area, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_mission(document(**area))
    assert len(str(caught.value).splitlines()) == 1
