"""The world that Gazebo is given."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

from cbga_ros.mission.model import Wind
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.gazebo.vehicles import find_camera
from cbga_ros.processes.simulators.gazebo.world import write_world

SQUARE = [[20, 20], [40, 20], [40, 40], [20, 40]]
SLOPE = {"points": [[-100, -100, 30], [100, -100, 30], [-100, 100, -30], [100, 100, -30]]}


def document(**keys):
    tasks = [{"id": "hut", "position": [0, 80, 10]}]
    return {"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": tasks, **keys}


def world_of(folder, mission, camera=None, wind=None):
    stock = folder / "stock.sdf"
    stock.write_text(
        "<sdf><world><wind><linear_velocity>9 9 0</linear_velocity></wind></world></sdf>"
    )
    write_world(stock, mission, "x500", camera, wind, speed=1.0, path=folder / "world.sdf")
    return ET.parse(folder / "world.sdf").find("world")


def mesh_of(model, mission):
    """Its vertices in the fleet frame, and its triangles."""
    with open(model.findtext(".//mesh/uri")) as file:
        lines = [line.split() for line in file]
    to_fleet = WorldFrame.of(mission).to_fleet
    vertices = [to_fleet([*map(float, line[1:])]) for line in lines if line[0] == "v"]
    faces = [[int(c.split("/")[0]) - 1 for c in line[1:]] for line in lines if line[0] == "f"]
    return np.array(vertices), np.array(faces)


def test_the_terrain_is_solid_faces_up_and_is_dug_away_under_a_pad(tmp_path):
    mission = parse_mission(document(terrain=SLOPE, origin={"lat": 60, "lon": 10}))
    world = world_of(tmp_path, mission)
    terrain = world.find("model[@name='terrain']")
    assert terrain.find("link/collision/geometry/mesh") is not None
    vertices, faces = mesh_of(terrain, mission)
    east, north, up = vertices.T
    at_pad = np.maximum(abs(east), abs(north)) < 1.6
    assert np.abs(up - mission.terrain.heights_m(east, north))[~at_pad].max() < 0.01
    assert up[at_pad].max() == pytest.approx(-0.1, abs=0.01)
    assert world.find("model[@name='platform_0']/link/collision") is not None
    assert up.min() > WorldFrame.of(mission).ground_m  # or the stock ground would fill the valley
    assert east.max() > 1000
    a, b, c = (vertices[faces[:, k]] for k in range(3))
    assert (np.cross(b - a, c - a)[:, 2] > 0).all()


def test_a_keep_out_with_a_top_is_a_building_and_the_other_outlines_cannot_be_hit(tmp_path):
    moved = [[east - 70, north] for east, north in SQUARE]
    boundary = [[-90, -90], [90, -90], [90, 90], [-90, 90]]
    fence = {"boundary": boundary, "keep_out": [{"boundary": SQUARE, "top": 15}, moved]}
    field = {"boundary": [[0, 50], [30, 50], [30, 70]], "height": 20, "spacing": 10}
    given = document(terrain=SLOPE, fence=fence, tasks=[{"id": "field", "area": field}])
    mission = parse_mission(given)
    world = world_of(tmp_path, mission)
    prism = world.find("model[@name='building_0']/link/collision/geometry/polyline")
    top = WorldFrame.of(mission).to_fleet((0, 0, float(prism.findtext("height"))))
    assert (top[2], len(prism.findall("point"))) == (pytest.approx(15), 4)
    for name in ("boundary", "keep_out_0", "outline0_field"):
        band = world.find(f"model[@name='{name}']")
        east, north, up = mesh_of(band, mission)[0].T
        assert band.find("link/collision") is None
        assert (up - mission.terrain.heights_m(east, north)).min() == pytest.approx(0, abs=0.01)


def test_a_load_and_its_destination_are_shown_on_the_ground(tmp_path):
    parcel = {"id": "p", "position": [0, 50, 3], "deliver_to": [0, -50, 20]}
    mission = parse_mission(document(terrain=SLOPE, tasks=[parcel]))
    world, frame = world_of(tmp_path, mission), WorldFrame.of(mission)
    for name, place in (("load_p", (0, 50, -14.6)), ("target_p", (0, -50, 15))):
        pose = [*map(float, world.findtext(f"model[@name='{name}']/pose").split())]
        assert frame.to_fleet(pose[:3]) == pytest.approx(place, abs=0.02)


@pytest.mark.parametrize(
    ("keys", "wind", "blows"),
    [
        ({}, None, [9, 9, 0]),
        ({"wind": {"speed": 4, "from": 270}}, None, [4, 0, 0]),
        ({"wind": {"speed": 4, "from": 270}}, Wind(6, 0), [0, -6, 0]),
        ({}, Wind(0, 0), [0, 0, 0]),
    ],
)
def test_the_true_wind_outranks_the_forecast_and_that_the_worlds_own(tmp_path, keys, wind, blows):
    (element,) = world_of(tmp_path, parse_mission(document(**keys)), wind=wind).findall("wind")
    assert [*map(float, element.findtext("linear_velocity").split())] == blows


def test_a_model_with_a_camera_gets_a_triggered_copy_of_it(tmp_path):
    lens = "<camera><image><width>640</width></image></camera>"
    sensor = f'<sensor type="camera"><pose>1 0 0 0 0 0</pose><topic>own</topic>{lens}</sensor>'
    models = {
        "plain": "<link/>",
        "cam": f'<link name="eye">{sensor}</link>',
        "both": "".join(
            f'<include merge="true"><uri>{u}</uri></include>' for u in ("plain", "model://cam")
        ),
    }
    for name, text in models.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "model.sdf").write_text(f"<sdf><model>{text}</model></sdf>")
    assert find_camera(tmp_path, "plain") is None
    world = world_of(tmp_path, parse_mission(document()), find_camera(tmp_path, "both"))
    vehicle = world.find("model[@name='vehicle_a']")
    assert vehicle.findtext("joint/parent") == vehicle.find("link/pose").get("relative_to") == "eye"
    copy = vehicle.find("link/sensor")
    assert (copy.findtext("pose"), copy.findtext("topic")) == ("1 0 0 0 0 0", "/vehicle_a/photo")
    assert (copy.findtext("camera/triggered"), copy.findtext(".//width")) == ("true", "640")
    mark_flags = int(world.findtext("model[@name='task_hut']//visibility_flags"))
    assert not mark_flags & int(copy.findtext("camera/visibility_mask"))
