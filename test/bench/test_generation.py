import itertools
import math
from dataclasses import replace

import pytest

from cbga_ros import InputError, load_mission, simulate
from cbga_ros.bench.generation import generate
from cbga_ros.cli.main import main
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.sim.planning import Swarm


def test_the_default_is_the_papers_setting():
    mission = generate(agents=10, tasks=20)
    assert {(a.speed_m_s, a.end) for a in mission.agents} == {(6, None)}
    assert (mission.rules.leg_margin_s, mission.rules.makespan_cost_per_s) == (0, 0)
    assert 250 < max(max(task.position) for task in mission.tasks) <= 300
    for task in mission.tasks:
        assert (task.team_size, task.reward) == (1, 300)
        assert 10 <= task.position[2] <= 40 and 5 <= task.duration_s <= 15
        assert 0 <= task.earliest_s <= 100 and 29.9 < task.latest_s - task.earliest_s < 70.1


@pytest.mark.parametrize("seed", range(3))
def test_the_range_is_the_shortest_that_joins_the_fleet(seed):
    mission = generate(agents=10, tasks=20, seed=seed)
    shorter = generate(agents=10, tasks=20, seed=seed, range=mission.rules.range_m - 1.01)
    assert len(Swarm(mission).groups()) == 1 < len(Swarm(shorter).groups())


def test_a_seed_keeps_its_places_whatever_the_fleet_and_the_teams():
    small = generate(agents=3, tasks=20, seed=4)
    large = generate(agents=9, tasks=20, seed=4, team=2)
    assert large.agents[:3] == small.agents
    assert [replace(task, team_size=1) for task in large.tasks] == list(small.tasks)
    assert generate(agents=3, tasks=20, seed=5).tasks != small.tasks


def test_teams_and_equipment_are_dealt_out_in_turn():
    assert [t.team_size for t in generate(agents=2, tasks=3, team=[1, 2]).tasks] == [1, 2, 1]
    mission = generate(agents=3, tasks=3, equipment="A, A+B")
    needs = [(task.team_size, task.equipment) for task in mission.tasks]
    assert needs == [(1, ("A",)), (2, ("A", "B")), (1, ("A",))]
    assert [agent.equipment for agent in mission.agents] == [{"A"}, {"B"}, {"A"}]


def test_the_last_tasks_form_chains_which_may_lack_windows():
    tasks = generate(agents=2, tasks=7, chains=2, follow_up_windows=False).tasks
    assert [task.after for task in tasks] == [(), (), (), ("t2",), ("t3",), ("t4",), ("t5",)]
    assert [task.latest_s < math.inf for task in tasks] == [True] * 3 + [False] * 4
    assert {t.latest_s for t in generate(agents=2, tasks=7, windows=False).tasks} == {math.inf}


def test_even_a_crowded_mission_is_safe_to_fly():
    for seed, (agents, team) in itertools.product(range(5), [(1, 1), (2, 2), (60, 30)]):
        assert flight_hazards(generate(agents=agents, tasks=1, team=team, seed=seed)) == []


def test_a_mission_with_flown_timing_is_flown_as_planned():
    record = simulate(generate(agents=2, tasks=3, team=[1, 2], timing="flown", windows=False))
    assert record.problems == ()
    assert all(outcome.done for outcome in record.tasks.values())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"agents": 0}, "agents must be a whole number from 1"),
        ({"tasks": 2.5}, "tasks must be a whole number"),
        ({"team": "1,x"}, "team must be a whole number"),
        ({"team": 1, "equipment": "A+B"}, "cannot carry A[+]B"),
        ({"equipment": "A+"}, "equipment must be"),
        ({"chains": 2}, "need 6 tasks, not 5"),
        ({"size": 3}, "size must be from 20 m"),
        ({"range": -1}, "range"),
        ({"timing": "real"}, "ideal or flown"),
    ],
)
def test_an_option_out_of_bounds_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        generate(**{"agents": 4, "tasks": 5} | options)


def test_the_command_prints_the_same_mission(tmp_path, capsys):
    words = "--agents 4 --tasks 9 --team 2,3 --equipment A,A+B --chains 1 --seed 7"
    assert main(["generate", *words.split()]) == 0
    (tmp_path / "m.yaml").write_text(capsys.readouterr().out)
    expected = generate(agents=4, tasks=9, team=[2, 3], equipment=["A", "A+B"], chains=1, seed=7)
    assert load_mission(tmp_path / "m.yaml") == expected
