import json

from cbga_ros.cli.main import main
from cbga_ros.station.draw.findings import findings_of
from cbga_ros.station.draw.folder import MissionFolder
from support.swarm import mission, task


def found(document, folder):
    findings = findings_of(document, MissionFolder(folder))["findings"]
    return [(finding["kind"], finding["text"], finding["field"]) for finding in findings]


def test_mistakes_have_the_causes_of_check_and_name_their_items(tmp_path, capsys):
    document = mission([(0, 0, 0)], [task("t", 0, "far"), task("u", 0, 9, sped=3)], x=1)
    (path := tmp_path / "m.json").write_text(json.dumps(document))
    assert main(["check", str(path)]) == 2
    causes = [line.split(": ", 2)[2] for line in capsys.readouterr().err.splitlines()]
    subjects = ["x", "Task t, Position, north", "Task u, sped"]
    fields = [["x"], ["tasks", 0, "position", 1], ["tasks", 1, "sped"]]
    rows = zip(subjects, causes, fields, strict=True)
    assert found(document, tmp_path) == [("mistake", f"{s}: {c}", f) for s, c, f in rows]


def test_a_mistake_hides_nothing_and_invents_nothing(tmp_path):
    shed = {"id": "shed", "boundary": [[20, 20], [40, 20], [40, 40], [20, 40]]}
    tasks = [
        task("slip", 0, 9, duration=-1),
        task("inside", 30, 30, after=["slip"]),
        task("needs-b", 0, 20, equipment=["sonar"]),
        *({"id": f"deep{k}", "position": [k, 50, -9]} for k in range(2)),
    ]
    document = mission([(0, 0, 0), (9, 0, 0)], tasks, fence={"keep_out": [[[0, 0]], shed]})
    document["agents"][1] |= {"equipment": ["sonar"], "speed": "fast"}
    texts = {text.partition(":")[0]: text for _, text, _ in found(document, tmp_path)}
    subjects = {"Task slip, Duration", "UAV b, Speed", "Keep-out 1"}
    assert texts.keys() == subjects | {"Task inside", "Task deep0", "Task deep1"}
    assert texts["Task inside"].endswith("it is in the keep-out shed")


def test_hazards_impossible_tasks_and_slips_have_their_places(tmp_path):
    patrol = task("round", 0, 9, equipment=["sonar"], repeat={"every": 60, "times": 2})
    document = mission([(0, 0, 0), (1, 0, 0)], [{"id": "deep", "position": [0, 9, -9]}, patrol])
    places = {(kind, *field[:2]) for kind, _, field in found(document, tmp_path)}
    assert places >= {("hazard", "agents", 1), ("impossible", "tasks", 1), ("warning", "tasks", 0)}
