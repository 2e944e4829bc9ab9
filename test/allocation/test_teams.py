import itertools
import random

from cbga_ros.allocation.teams import TeamRule
from support.allocation import agent, task
from support.plan_checker import is_team


def crew_of(rule, numbers):
    partial_team = rule.nobody
    for number in numbers:
        partial_team = (
            partial_team and number in rule.kit_of and partial_team.joined_by(rule.kit_of[number])
        )
    return partial_team


def test_a_crew_exists_exactly_when_some_team_holds_its_members():
    rng = random.Random(0)
    for _ in range(300):
        fleet = [agent(f"u{n}", carries=rng.sample("xyz", rng.randint(0, 3))) for n in range(5)]
        needs = tuple(rng.choices("xyz", k=rng.randint(0, 4)))
        job = task("t", team_size=rng.choice([None, 1, 2, 3]), equipment=needs)
        subsets = [s for size in range(1, 6) for s in itertools.combinations(range(5), size)]
        whole = [set(s) for s in subsets if is_team(job, [fleet[n] for n in s])]
        rule = TeamRule(job, fleet, solo_only=False)
        for subset in subsets:
            partial_team = crew_of(rule, subset)
            assert bool(partial_team) == any(team >= set(subset) for team in whole)
            assert bool(partial_team and partial_team.is_whole) == (set(subset) in whole)


def test_a_team_of_forty_is_formed_without_trying_subsets():
    fleet = [agent(f"u{n}", carries=["xyz"[n % 3]]) for n in range(60)]
    rule = TeamRule(task("t", team_size=40, equipment=tuple("xyz" * 10)), fleet, solo_only=False)
    assert crew_of(rule, range(40)).is_whole
