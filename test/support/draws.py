"""Draws a small mission, a graph and radio faults from a seed, and checks what the swarm agrees."""

import itertools
import math
import random

from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.mission.model import AgentSpec, Mission, Rules
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.mission.tasks.route import Route
from cbga_ros.sim.planning import Swarm, read_plan
from cbga_ros.sim.radio import RadioFaults
from support.plan_checker import faults_of, score_of

ITEMS = ("camera", "winch", "radio")


def draw_mission(rng, most_agents=6, most_tasks=9):
    """Half of the missions lie on a coarse grid, where ties and zero legs are common."""
    on_grid = rng.random() < 0.5

    def point():
        pick = (lambda: 40.0 * rng.randrange(3)) if on_grid else (lambda: rng.uniform(0, 150))
        return pick(), pick(), 0.0

    agents = []
    for number in range(rng.randint(1, most_agents)):
        position = point()
        agents.append(
            AgentSpec(
                f"u{number}",
                position,
                end=rng.choice([position, None, point()]),
                speed_m_s=rng.choice([4.0, 5.0, 8.0]),
                equipment=frozenset(rng.sample(ITEMS, rng.randint(0, 3))),
                endurance_s=rng.choice([math.inf, math.inf, 80.0, 200.0]),
            )
        )
    names = [f"t{number}" for number in range(rng.randint(0, most_tasks))]
    rng.shuffle(names)
    tasks = [_draw_task(rng, name, names[:number], point) for number, name in enumerate(names)]
    rules = Rules(
        distance_cost_per_m=rng.choice([0.0, 1.0]),
        makespan_cost_per_s=rng.choice([0.0, 1.0, 100.0]),
        leg_margin_s=rng.choice([0.0, 4.0]),
    )
    return Mission(tuple(agents), tuple(tasks), rules)


def _draw_task(rng, name, earlier, point):
    opens_s = rng.choice([0.0, 0.0, rng.uniform(0, 60)])
    is_route = rng.random() < 0.1
    task = Hover(
        name,
        point(),
        duration_s=rng.choice([0.0, 5.0, 20.0]),
        reward=rng.choice([0.0, 60.0, 300.0, 1e6, 1e6]),
        discount_per_s=rng.choice([0.0, 0.0, 0.02]),
        team_size=1 if is_route else rng.choice([None, None, 1, 2, 2, 3]),
        equipment=tuple(rng.choices(ITEMS, k=rng.choice([0, 0, 1, 2, 3]))),
        after=tuple(rng.sample(earlier, min(len(earlier), rng.choice([0, 0, 0, 1, 2])))),
        earliest_s=opens_s,
        latest_s=opens_s + rng.choice([math.inf, math.inf, 0.0, 40.0]),
    )
    return Route(**vars(task), route=(point(), point()), speed_m_s=5.0) if is_route else task


def links_of(shape, names):
    """The (sender, receiver) pairs of a graph on which each can reach all the others."""
    line = list(itertools.pairwise(names))
    ring = [*line, (names[-1], names[0])]
    if shape == "one-way ring":
        return set(ring)
    pairs = {
        "line": line,
        "ring": ring,
        "star": [(names[0], name) for name in names[1:]],
        "full": list(itertools.combinations(names, 2)),
    }[shape]
    return {*pairs, *((b, a) for a, b in pairs)}


def cuts_for(shape, names):
    """The links to cut from a full graph, to leave that shape."""
    return frozenset(set(itertools.permutations(names, 2)) - links_of(shape, names))


def faults_of_draw(seed):
    """What is wrong with the plan that one random swarm ends with; empty if nothing is."""
    rng = random.Random(seed)
    mission = draw_mission(rng)
    names = [agent.id for agent in mission.agents]
    rng.shuffle(names)
    cuts = cuts_for(rng.choice(["line", "ring", "star", "full", "one-way ring"]), names)
    faults = RadioFaults(
        loss=rng.choice([0.0, 0.2, 0.5]),
        repeat=rng.choice([0.0, 0.3]),
        max_delay_s=rng.choice([0.0, 0.3, 2.0]),
        cut_links=frozenset(link for link in sorted(cuts) if rng.random() < 0.9),
    )
    settings = AllocationSettings(
        quitting=rng.random() < 0.8,
        team_rewards=rng.random() < 0.8,
        effort=rng.choice([0.0, 0.02]),
    )
    swarm = Swarm(mission, seed=seed, faults=faults, settings=settings)
    plan = read_plan(mission, swarm, is_settled=swarm.settle())
    found = faults_of(mission, plan.paths) if plan.converged else ["no agreement"]
    if plan.converged and (plan.auction.ended != "consensus" or plan.problems):
        found.append(f"the auction ended by {plan.auction.ended}: {plan.problems}")
    true_score = score_of(mission, plan.paths)
    for claimed in plan.score, swarm.allocators[names[0]].score:
        if not math.isclose(claimed, true_score, rel_tol=1e-6, abs_tol=0.05):
            found.append(f"a score of {claimed} is claimed for {true_score}")
    if swarm.radio.largest_bytes > MAX_MESSAGE_BYTES:
        found.append("a message is too long")
    booked = {visit.task for path in plan.paths.values() for visit in path}
    if booked | set(plan.unassigned) != {task.id for task in mission.tasks}:
        found.append("a task is unaccounted for")
    return found
