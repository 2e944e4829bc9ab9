import json
import math
from pathlib import Path

import pytest

from cbga_ros import InputError, load_mission, parse_mission, plan
from cbga_ros.allocation.schedule import Booking
from cbga_ros.bench.generation import generate
from cbga_ros.bench.scoring import score
from cbga_ros.cli.main import main
from cbga_ros.results.stated_plan import read_paths

CONFIG = Path(__file__).parents[2] / "config"
# Both agents fly at 1 m/s from the origin, so a leg's seconds are its metres.
IDEAL = {"flight": {"leg_margin": 0}, "score": {"distance_cost": 1, "makespan_cost": 0}}
AGENT = {"position": [0, 0, 0], "speed": 1}
TASK = {"position": [10, 0, 0], "reward": 100}
SWAPS = {"battery": 35, "turnaround": 5}


def mission_of(x=None, y=None, agent=None, rules=IDEAL):
    agents = [{"id": "a", **AGENT, **(agent or {})}, {"id": "b", **AGENT, "equipment": ["hook"]}]
    tasks = [{"id": "x", **TASK, **(x or {})}, {"id": "y", **TASK, **(y or {})}]
    return parse_mission({**rules, "agents": agents, "tasks": tasks})


def plan_of(**paths):
    """Each path is text such as "x@10 y@20"."""
    visits = {name: [word.split("@") for word in path.split()] for name, path in paths.items()}
    return {
        "paths": {
            name: [{"task": task, "start": float(start)} for task, start in path]
            for name, path in visits.items()
        }
    }


@pytest.mark.parametrize("path", [CONFIG / "demo.yaml", *sorted(CONFIG.glob("examples/*.yaml"))])
def test_our_plan_of_each_example_is_feasible_with_its_own_score(path):
    mission = load_mission(path)
    ours = plan(mission, effort=0.05)
    judged = score(mission, ours)
    assert (judged.faults, judged.score) == ((), ours.score)


@pytest.mark.parametrize("timing", ["ideal", "flown"])
def test_so_is_the_auctions_own(timing):
    mission = generate(agents=4, tasks=12, equipment="A,B,A+B", chains=2, timing=timing)
    ours = plan(mission, refine=False)
    judged = score(mission, ours.to_dict())
    assert (judged.faults, judged.score) == ((), ours.score)


def test_the_score_is_rewards_less_flying_and_an_agent_may_be_left_out():
    judged = score(mission_of(y={"discount": 0.1}), plan_of(a="x@10 y@20"))
    assert judged.feasible
    assert judged.score == pytest.approx(100 + 100 * math.exp(-2) - 20)
    assert score(mission_of(), {"paths": {}}).score == 0


@pytest.mark.parametrize(
    ("changes", "paths", "fault"),
    [
        ({}, {"a": "x@9.99"}, "a cannot be at x by 9.99 s: it is ready there at 10 s"),
        ({"x": {"duration": 5}}, {"a": "x@10 y@14"}, "a cannot be at y by 14 s"),
        ({"x": {"agents": 2}}, {"a": "x@10"}, "x needs 2 agents, but has 1"),
        ({}, {"a": "x@10", "b": "x@10"}, "x needs 1 agent, but has 2"),
        ({"x": {"equipment": ["hook"]}}, {"a": "x@10"}, "not equipped for it: a"),
        ({"x": {"equipment": ["hook", "hook"]}}, {"b": "x@10"}, "x needs hook, hook"),
        ({"x": {"agents": 2}}, {"a": "x@10", "b": "x@11"}, "does not start together"),
        ({"x": {"window": [20, 30]}}, {"a": "x@19"}, "before its window opens"),
        ({"x": {"window": [20, 30]}}, {"a": "x@31"}, "after its window closes"),
        ({"x": {"window": [20, 30]}, "rules": {}}, {"a": "x@29"}, "in hand, from 27.5 s"),
        ({"y": {"after": ["x"]}}, {"a": "y@10"}, "y must follow x, which nobody does"),
        (
            {"x": {"duration": 5}, "y": {"after": ["x"]}},
            {"a": "x@10", "b": "y@14"},
            "y starts before x is done",
        ),
        ({"agent": {"endurance": 25}}, {"a": "x@16"}, "its endurance allows only 25 s"),
        ({"agent": {"battery": 19}}, {"a": "x@50"}, "a's battery is"),
        ({"x": {"agents": 2}, "y": {"agents": 2}}, {"a": "x@10 y@10", "b": "y@10 x@10"}, "deadl"),
        ({"rules": {}}, {"a": "x@50", "b": "y@52"}, "x and y need the same place"),
        ({}, {"a": "x@10 x@20"}, "a does x twice"),
        ({}, {"aa": "x@10"}, 'no agent "aa"; did you mean "a"?'),
        ({}, {"a": "z@10"}, 'no task "z"'),
    ],
)
def test_a_broken_rule_is_named_and_no_other(changes, paths, fault):
    judged = score(mission_of(**changes), plan_of(**paths))
    assert not judged.feasible
    assert len(judged.faults) == 1 and fault in judged.faults[0]


def test_rivals_may_take_turns_in_either_order():
    for paths in plan_of(a="x@50", b="y@90"), plan_of(a="x@90", b="y@50"), plan_of(a="x@50 y@51"):
        assert score(mission_of(rules={}), paths).faults == ()


def test_a_leg_goes_round_a_keep_out_and_never_into_it():
    rules = IDEAL | {"fence": {"keep_out": [[[4, -20], [6, -20], [6, 20], [4, 20]]]}}
    mission = mission_of(y={"position": [5, 0, 0]}, rules=rules)
    assert "cannot be at x" in score(mission, plan_of(a="x@30")).faults[0]
    assert score(mission, plan_of(a="x@70")).feasible
    inside = score(mission, plan_of(a="y@70"))
    assert "y cannot be flown: it is in a keep-out" in inside.faults
    assert inside.to_dict()["score"] is None


def test_stops_for_batteries_are_found_if_the_plan_states_none():
    mission = mission_of(agent=SWAPS)
    paths = plan_of(a="x@10 y@50")
    assert (score(mission, paths).faults, score(mission, paths).score) == ((), 160)
    assert "battery" in score(mission, paths | {"stops": {}}).faults[0]
    assert "battery" in score(mission, plan_of(a="x@10 y@34")).faults[0]


@pytest.mark.parametrize(
    ("agent", "arrive", "leave", "fault"),
    [
        (SWAPS, 20, 40, ""),
        (SWAPS, 19, 40, "before it can be back"),
        (SWAPS, 20, 41, "ends too late for y"),
        (SWAPS, 30, 34, "shorter than its turnaround"),
        (SWAPS, 70, 80, "does not have a task just before it and just after it"),
        ({}, 20, 40, "states no battery"),
    ],
)
def test_a_stated_stop_must_fit(agent, arrive, leave, fault):
    stated = plan_of(a="x@10 y@50") | {"stops": {"a": [{"arrive": arrive, "leave": leave}]}}
    faults = score(mission_of(agent=agent), stated).faults
    assert fault in faults[0] if fault else faults == ()


def test_an_area_is_planned_in_parts_which_may_be_reversed():
    area = {"boundary": [[0, 20], [600, 20], [600, 60], [0, 60]], "height": 20, "spacing": 40}
    area["lines"] = [[[600, 40], [0, 40]]]  # towards the pad, so it is best flown backwards
    agents = [{"id": "a", "position": [0, 0, 0], "end": "anywhere"}]
    mission = parse_mission({"agents": agents, "tasks": [{"id": "field", "area": area}]})
    assert (
        "planned in parts; name those, field/1of" in score(mission, plan_of(a="field@9")).faults[0]
    )
    ours = plan(mission, effort=0.05).to_dict()
    assert score(mission, ours).feasible
    turned = [visit.pop("reversed") for visit in ours["paths"]["a"] if "reversed" in visit]
    assert turned and not score(mission, ours).feasible
    point = {"paths": {"a": [{"task": "x", "start": 10, "reversed": True}]}}
    assert score(mission_of(), point).faults == ("x may not be reversed",)


def test_paths_are_read_as_a_schedule_unless_they_name_strangers():
    stated = plan_of(b="y@50", a="x@10 y@50") | {"stops": {"a": [{"arrive": 20, "leave": 40}]}}
    assert read_paths(mission_of(), stated).schedule() == (
        Booking("x", ("a",), 10),
        Booking("y", ("a", "b"), 50, stopping=("a",)),
    )
    with pytest.raises(InputError, match='no task "z"'):
        read_paths(mission_of(), plan_of(a="z@10"))


@pytest.fixture
def judge(tmp_path, capsys):
    mission = {**IDEAL, "agents": [{"id": "a", **AGENT}], "tasks": [{"id": "x", **TASK}]}
    (tmp_path / "m.json").write_text(json.dumps(mission))

    def run(text, *options):
        (tmp_path / "p.json").write_text(text)
        status = main(["score", str(tmp_path / "m.json"), str(tmp_path / "p.json"), *options])
        return status, *capsys.readouterr()

    return run


def test_the_command_prints_the_verdict_and_warns_of_a_false_claim(judge):
    status, out, err = judge(json.dumps(plan_of(a="x@10") | {"score": 99}))
    assert (status, out) == (0, "Feasible, score 80.00\n")
    assert "claims a score of 99.00" in err
    status, out, _ = judge(json.dumps(plan_of(a="x@1")), "--json")
    assert (status, json.loads(out)["feasible"], json.loads(out)["score"]) == (1, False, 80)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no paths"),
        ('{"paths": {"a": [', "not valid JSON"),
        ('{"paths": []}', "has no paths"),
        ('{"version": 2, "paths": {}}', "reads version 1"),
        ('{"paths": {"a": "x"}}', "paths.a: must be a list"),
        ('{"paths": {"a": ["x"]}}', "paths.a[0]: must have a task and a start"),
        ('{"paths": {"a": [{"task": "x"}]}}', "start: is missing"),
        ('{"paths": {"a": [{"task": "x", "start": NaN}]}}', "must be a number"),
        ('{"paths": {"a": [{"task": "x", "start": 1, "reverse": true}]}}', '"reversed"?'),
        ('{"paths": {}, "stops": {"a": [{"arrive": 1}]}}', "leave: is missing"),
    ],
)
def test_a_malformed_plan_gives_status_2(judge, text, cause):
    status, out, err = judge(text)
    assert (status, out) == (2, "")
    assert cause in err
