import json

from cbga_ros.cli.main import main
from cbga_ros.station.draw.findings import findings_of
from cbga_ros.station.draw.folder import MissionFolder
from support.swarm import mission, task


def found(document, folder):
    return [tuple(f.values()) for f in findings_of(document, MissionFolder(folder))["findings"]]


def test_mistakes_have_the_words_of_check_and_their_fields(tmp_path, capsys):
    document = mission([(0, 0, 0)], [task("t", 0, "far"), task("u", 0, 9, sped=3)], x=1)
    (path := tmp_path / "m.json").write_text(json.dumps(document))
    assert main(["check", str(path)]) == 2
    said = [line.partition(": ")[2] for line in capsys.readouterr().err.splitlines()]
    findings = found(document, tmp_path)
    assert [text for _, text, _ in findings] == said
    fields = [["x"], ["tasks", 0, "position", 1], ["tasks", 1, "sped"]]
    assert [(kind, field) for kind, _, field in findings] == [("mistake", f) for f in fields]


def test_hazards_impossible_tasks_and_slips_have_their_places(tmp_path):
    patrol = task("round", 0, 9, equipment=["sonar"], repeat={"every": 60, "times": 2})
    document = mission([(0, 0, 0), (1, 0, 0)], [{"id": "deep", "position": [0, 9, -9]}, patrol])
    places = {(kind, *field[:2]) for kind, _, field in found(document, tmp_path)}
    assert places >= {("hazard", "agents", 1), ("impossible", "tasks", 1), ("warning", "tasks", 0)}
