"""A file that goes through the editor keeps all that the user did not change."""

import copy
import json
import random
import re

import pytest

from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.reader import load_mission, parse_mission_text
from cbga_ros.station.draw.documents import document_of, file_text
from support.swarm import ROOT

SOURCE = """\
# The farm.
x-scout: &scout
  speed: 6.50  # no more in this wind
agents:
  - {id: 007, position: [0, 0, 0], <<: *scout}
  # The spare.
  - id: "no"
    position: [8, 0, 0]  # by the gate
    <<: *scout
tasks:
- id: look
  position:
    - 1e1
    - 40
    - 10
  action: {name: "12", with: {id: 7, code: "7", fast: true}}
- {id: lift, position: [0, 9, 5], after: [look], window: [0, .inf], x-why: wet}  # last
"""
EXAMPLES = [ROOT / "config/demo.yaml", *sorted(ROOT.glob("config/examples/*.yaml"))]


def saved(edit, source=SOURCE):
    document = json.loads(json.dumps(document_of(source, "")))
    edit(document)
    text, drops_comments = file_text(document, source, as_json=False)
    assert document_of(text, "") == document
    return text, drops_comments


def test_names_stay_text_and_parameters_keep_their_types():
    document = document_of(SOURCE, "")
    assert [agent["id"] for agent in document["agents"]] == ["007", "no"]
    assert document["tasks"][0]["position"] == [10, 40, 10]
    action = {"name": "12", "with": {"id": 7, "code": "7", "fast": True}}
    assert document["tasks"][0]["action"] == action


@pytest.mark.parametrize("as_json", [False, True])
def test_a_file_that_is_written_afresh_is_the_same_mission(as_json, tmp_path):
    text, _ = file_text(document_of(SOURCE, ""), "", as_json=as_json)
    assert parse_mission_text(text, tmp_path) == parse_mission_text(SOURCE, tmp_path)
    assert document_of(text, "")["tasks"][1]["x-why"] == "wet"


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (lambda d: None, "", ""),
        (lambda d: d["agents"][1].update(position=[9, 0, 0]), "[8, 0, 0]", "[9, 0, 0]"),
        (lambda d: d["tasks"][0]["position"].__setitem__(1, 41.5), "- 40", "- 41.5"),
        (lambda d: d["agents"][1].update(speed=4), "*scout\ntasks", "*scout\n    speed: 4\ntasks"),
        (lambda d: d["tasks"][1].pop("after"), " after: [look],", ""),
        (lambda d: d["tasks"][1]["after"].append("on"), "[look]", '[look, "on"]'),
        (lambda d: d["tasks"].append({"id": "new"}), "# last\n", "# last\n- {id: new}\n"),
        (lambda d: d["agents"].pop(0), "- {id: 007, position: [0, 0, 0], <<: *scout}\n  ", ""),
        (lambda d: d.update(fence={"floor": 2}), "# last\n", "# last\nfence:\n  floor: 2\n"),
    ],
)
def test_an_edit_changes_only_its_own_text(edit, old, new):
    assert saved(edit) == (SOURCE.replace(old, new), False)


def test_an_edit_to_an_anchor_changes_no_alias_and_owns_up_to_the_comments():
    text, drops_comments = saved(lambda d: d["x-scout"].update(speed=1))
    assert text.count("speed: 6.5") == 2 and "speed: 1  # no more in this wind" in text
    assert drops_comments and "# by the gate" not in text


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_random_edits_of_the_examples_keep_their_comments(path):
    source, rng = path.read_text(), random.Random(path.name)

    def edit(document):
        entries = document[rng.choice(["agents", "tasks"])]
        entry = rng.choice(entries)
        rng.choice(
            [
                lambda: entries.remove(entry),
                lambda: entries.insert(rng.randrange(len(entries)), copy.deepcopy(entry)),
                lambda: entry.pop(rng.choice(list(entry))),
                lambda: entry.update({"x-note": {"a: #b": [None, "1e3"]}, "id": "é, 1"}),
            ]
        )()

    for _ in range(12):
        text, drops_comments = saved(edit, source)
        assert not drops_comments and text.startswith(source.split("\n\n")[0][:200])
    assert parse_mission_text(saved(lambda _: None, source)[0], path.parent) == load_mission(path)


def test_a_repeated_key_is_refused_since_one_would_be_lost():
    with pytest.raises(MissionError, match=r"m\.yaml:2: tasks: is repeated"):
        document_of("tasks: []\ntasks: []\n", "m.yaml")


LISTS = {
    "block": """\
tasks:  # all of them
  # First, of t0.
  - {id: t0, position: [0, 1, 5]}  # beside t0
  # DANGER: live line, of t1.
  - id: t1
    position: [0, 2, 5]
    # under t1
  - {id: t2, position: [0, 3, 5], duration: 4}  # beside t2
agents: []
""",
    "flow": """\
tasks: [  # all of them
  # First, of t0.
  {id: t0, position: [0, 1, 5]},  # beside t0
  # DANGER: live line, of t1.
  {id: t1, position: [0, 2, 5]},
  {id: t2, position: [0, 3, 5], duration: 4}  # beside t2
]
agents: []
""",
}


@pytest.mark.parametrize("source", LISTS.values(), ids=LISTS)
@pytest.mark.parametrize("gone", range(3))
@pytest.mark.parametrize("change", [{"position": [9, 9, 9]}, {"id": "other"}])
def test_comments_go_with_a_deleted_item_and_stay_with_an_edited_one(source, gone, change):
    def edit(document):
        del document["tasks"][gone]
        document["tasks"][gone % 2].update(change)
        document["tasks"].append({"id": "new", "position": [7, 7, 7]})

    text, _ = saved(edit, source)
    comments = [re.findall("#.*", each) for each in (source, text)]
    assert comments[1] == [comment for comment in comments[0] if f"t{gone}" not in comment]
    for line in text.splitlines():
        assert "beside" not in line or "other" in line or line[-2:] in line.partition("#")[0]
    assert "#" not in text.partition("id: new")[2]


def test_the_comment_of_a_keep_out_with_no_id_stays_with_its_corners():
    source = (
        "agents: []\nfence:\n  keep_out:\n    - [[0, 0], [9, 0], [9, 9]]  # pond\n"
        "    - [[20, 0], [29, 0], [29, 9]]  # DANGER: live line\n"
    )

    def edit(document):
        zones = document["fence"]["keep_out"]
        zones[:] = [[[21, 1], *zones[1][1:]], [[50, 0], [59, 0], [59, 9]]]

    lines = saved(edit, source)[0].splitlines()[3:]
    assert lines == [
        "    - [[21, 1], [29, 0], [29, 9]]  # DANGER: live line",
        "    - [[50, 0], [59, 0], [59, 9]]",
    ]
