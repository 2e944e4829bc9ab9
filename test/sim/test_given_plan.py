"""Flying a plan from elsewhere."""

import json

import pytest

from cbga_ros import InputError, load_mission, parse_mission, plan, simulate
from cbga_ros.cli.main import main
from support.swarm import ROOT

DOCUMENT = {
    "agents": [{"id": "a", "position": [0, 0, 0]}, {"id": "b", "position": [10, 0, 0]}],
    "tasks": [{"id": f"t{n}", "position": [10 * n, 30, 10]} for n in range(4)],
}
MISSION = parse_mission(DOCUMENT)


def paths(**tasks):
    """Its starts are ones that no aircraft could keep."""
    visits = {
        uav: [{"task": t, "start": n} for n, t in enumerate(own)] for uav, own in tasks.items()
    }
    return {"paths": visits}


def flown(record):
    done = sorted((o.start_s, name, o.team) for name, o in record.tasks.items() if o.done)
    return [(name, team) for _, name, team in done]


def test_a_poor_plan_is_flown_as_it_is_and_what_it_leaves_out_stays_undone(tmp_path, capsys):
    (tmp_path / "mission.json").write_text(json.dumps(DOCUMENT))
    (tmp_path / "plan.json").write_text(json.dumps(paths(a=["t3", "t0", "t2"])))
    words = [tmp_path / "mission.json", "--json", "--plan", tmp_path / "plan.json"]
    assert main(["simulate", *map(str, words), f"--record={tmp_path}/record.json"]) == 0
    tasks = json.loads(capsys.readouterr().out)["tasks"]
    assert tasks["t3"]["start"] < tasks["t0"]["start"] < tasks["t2"]["start"]
    assert [tasks[name].get("team") for name in sorted(tasks)] == [["a"], None, ["a"], ["a"]]


def test_an_area_is_cut_as_the_plan_of_another_release_or_fleet_has_it(tmp_path, capsys):
    area = {"boundary": [[0, 20], [30, 20], [30, 40], [0, 40]], "height": 8, "spacing": 10}
    (tmp_path / "m.json").write_text(json.dumps(DOCUMENT | {"tasks": [{"id": "f", "area": area}]}))
    passes = [f"f/{k}of5" for k in range(1, 6)]
    assert len(load_mission(tmp_path / "m.json").in_parts.tasks) != len(passes)
    (tmp_path / "plan.json").write_text(json.dumps(paths(b=passes)))
    words = [tmp_path / "m.json", "--json", "--plan", tmp_path / "plan.json"]
    assert main(["simulate", *map(str, words), f"--record={tmp_path}/record.json"]) == 0
    field = json.loads(capsys.readouterr().out)["tasks"]["f"]
    assert (list(field["parts"]), field["team"], field["covered"]) == (passes, ["b"], 1)


def test_our_own_plan_is_flown_with_its_teams():
    mission = load_mission(ROOT / "config/demo.yaml")
    given = plan(mission, refine=False)
    record = simulate(mission, plan=given, loss=0.2)
    for uav, path in given.paths.items():
        assert [name for name, team in flown(record) if uav in team] == [v.task for v in path]


def test_the_work_of_a_lost_uav_is_still_taken_over():
    record = simulate(MISSION, plan=paths(a=["t0", "t1"], b=["t2", "t3"]), failures={"a": 3})
    assert {team for _, team in flown(record)} == {("b",)} and len(flown(record)) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plan": paths(a=["t0"], b=["t0"])}, "t0"),
        ({"plan": paths(a=["t9"])}, "no task"),
        ({"plan": paths(a=["t0"]), "algorithm": "greedy"}, "either a plan or an algorithm"),
    ],
)
def test_a_plan_that_cannot_be_flown_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(MISSION, **options)
