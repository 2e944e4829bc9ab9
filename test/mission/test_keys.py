"""One declaration gives a key to the reader, the writer and the form."""

from dataclasses import dataclass

import pytest

from cbga_ros.mission import keys
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.keys import Bounds, Key
from cbga_ros.mission.model import Kind
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.tasks import hover, kinds
from cbga_ros.mission.writer import task_document
from cbga_ros.station.draw.forms import forms_data


@dataclass(frozen=True)
class Dip(hover.Hover):
    kind = Kind(key="dip", label="Dip", refuses={"heading": "it spins"})
    groups = {"dip": "Lowers a probe."}  # noqa: RUF012

    depth_m: float = Key(
        "dip.depth", keys.Number(Bounds(1, 9)), "Depth", "How deep.", "m", default=0.0, example="3"
    ).field()
    samples: int = Key(
        "dip.samples",
        keys.Number(Bounds(1), whole=True),
        label="Samples",
        help="How many.",
        default=1,
        usual_words=("bottles",),
    ).field()


@pytest.fixture(autouse=True)
def with_one_more_kind(monkeypatch):
    monkeypatch.setattr(hover, "Dip", Dip, raising=False)
    kinds.kinds.cache_clear()
    kinds.task_keys.cache_clear()
    yield
    kinds.kinds.cache_clear()
    kinds.task_keys.cache_clear()


def read(**keys):
    task = {"id": "t", "position": [0, 9, 5], **keys}
    return parse_mission({"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": [task]}).tasks[0]


def test_a_key_is_read_and_is_written_unless_it_is_at_its_default():
    assert read(dip={"depth": "2"}) == Dip("t", (0, 9, 5), depth_m=2.0)
    assert task_document(read(dip={"depth": 2, "samples": 1}))["dip"] == {"depth": 2}
    assert task_document(read(dip={"depth": 2, "samples": 3}))["dip"] == {"depth": 2, "samples": 3}
    assert "dip" not in task_document(read())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dip": {}}, "dip.depth: is missing; add it, such as depth: 3"),
        ({"dip": {"depth": 10}}, "dip.depth: must be at most 9, but is 10"),
        ({"dip": {"depth": 2, "samples": 1.5}}, "dip.samples: must be a whole number, but is 1.5"),
        (
            {"dip": {"depth": 2, "bottles": 2}},
            'dip.bottles: is not a known key; did you mean "samples"?',
        ),
        (
            {"dip": {"depth": 2}, "heading": 9},
            "heading: does not go with dip, since it spins; remove it",
        ),
        ({"dip": {"depth": 2}, "route": [[1, 2, 3]]}, "route: does not go with dip; remove it"),
    ],
)
def test_its_mistakes_are_named(given, message):
    with pytest.raises(MissionError) as error:
        read(**given)
    assert str(error.value) == f"mission: tasks[0].{message}"


def test_the_station_has_its_tool_and_its_fields():
    forms = forms_data()
    fields = {field["path"]: field for field in forms["fields"]["dip"]}
    assert forms["kinds"]["dip"]["label"] == "Dip"
    assert (fields["dip", "depth"]["label"], fields["dip", "depth"]["unit"]) == ("Depth", "m")
    assert fields["dip", "samples"]["placeholder"] == "1"
    assert ("duration",) in fields and ("heading",) not in fields
