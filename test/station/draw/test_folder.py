"""Where the station reads and writes, and what it asks first."""

import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.station.draw.folder import MissionFolder, WouldReplace

MISSION = {"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": []}
TEXT = "agents: [{id: b, position: [0, 0, 0]}]\ntasks: []\n"


@pytest.fixture
def missions(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "outside.yaml").write_text(TEXT)
    return MissionFolder(tmp_path / "in")


def save(missions, name, document=MISSION, replaces="", source="", is_confirmed=False):
    return missions.save(
        name, document, source=source, replaces=replaces, is_confirmed=is_confirmed
    )


def test_a_file_is_replaced_only_as_the_user_last_saw_it(missions):
    (path := missions.path / "m.yaml").write_text(TEXT)
    path.chmod(0o640)
    with pytest.raises(WouldReplace, match="exists") as asked:
        save(missions, "m.yaml")
    assert path.read_text() == TEXT
    saved = save(missions, "m.yaml", replaces=asked.value.data["revision"])
    assert missions.read(path)["document"] == MISSION and path.stat().st_mode & 0o777 == 0o640
    path.write_text(TEXT)
    with pytest.raises(WouldReplace, match="changed"):
        save(missions, "m.yaml", replaces=saved["revision"])
    assert path.read_text() == TEXT and list(missions.path.iterdir()) == [path]


def test_comments_are_not_dropped_unasked(missions):
    revision, source = save(missions, "m.json")["revision"], '// Mine.\n{"tasks": []}'
    with pytest.raises(WouldReplace, match="comments"):
        save(missions, "m.json", replaces=revision, source=source)
    assert save(missions, "m.json", replaces=revision, source=source, is_confirmed=True)


@pytest.mark.parametrize(
    "name",
    ["../outside.yaml", "/m.yaml", "a/m.yaml", ".m.yaml", "m.py", "m\0.yaml", "\ud800.yaml", ""],
)
def test_a_name_is_never_a_path(missions, name):
    with pytest.raises(InputError, match="name no folder"):
        save(missions, name)
    with pytest.raises(InputError, match="no example"):
        missions.find(name, is_example=True)


def test_a_link_does_not_lead_out(missions):
    (missions.path / "link.yaml").symlink_to("../outside.yaml")
    (missions.path / "dangling.yaml").symlink_to("../new.yaml")
    for name in ("link.yaml", "dangling.yaml"):
        with pytest.raises(InputError, match="leads out"):
            save(missions, name)
    assert missions.listing()["files"] == []


def test_what_is_no_mission_is_not_listed_read_or_replaced(missions):
    (missions.path / "m.yaml").write_text(TEXT)
    (other := missions.path / "companion.yaml").write_text("id: uav1\n")
    assert missions.listing()["files"] == ["m.yaml"]
    with pytest.raises(InputError, match="is not a mission"):
        missions.read(missions.find(other.name))
    with pytest.raises(InputError, match="is not a mission, so it stays"):
        save(missions, other.name, is_confirmed=True)


def test_a_terrain_elsewhere_is_read_only_if_a_file_of_the_users_names_it(missions):
    document = MISSION | {"origin": {"lat": 0, "lon": 0}, "terrain": {"file": "../hill.tif"}}
    for attempt in (missions.mission, lambda document: save(missions, "m.yaml", document)):
        with pytest.raises(InputError, match=r"terrain\.file: is outside"):
            attempt(document)
    (own := missions.path.parent / "own.yaml").write_text(TEXT + "terrain: {file: hill.tif}")
    assert missions.read(own)["document"]["terrain"] == document["terrain"]
    with pytest.raises(InputError, match="there is no file"):
        missions.mission(document)
