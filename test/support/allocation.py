"""Tiny missions for the allocation's tests."""

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.mission.model import AgentSpec, Mission, Rules
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.mission.tasks.route import Route
from cbga_ros.sim.planning import Swarm

QUICK = AllocationSettings(effort=0.1)
AUCTION_ONLY = AllocationSettings(effort=0.0)


def agent(name, east=0.0, north=0.0, *, carries=(), home=False, **fields):
    """An agent on the ground that flies at 5 m/s, and may end anywhere unless `home`."""
    position = (float(east), float(north), 0.0)
    end = position if home else None
    return AgentSpec(name, position, end, equipment=frozenset(carries), **fields)


def task(name, east=0.0, north=0.0, *, reward=300.0, **fields):
    """A task on the ground, so that distances are round."""
    kind = Route if "route" in fields else Hover
    return kind(name, (float(east), float(north), 0.0), reward=reward, **fields)


def rules(**fields):
    """The paper's score: only metres cost."""
    return Rules(**{"makespan_cost_per_s": 0.0, "leg_margin_s": 0.0, **fields})


def mission(agents, tasks, **rule_fields):
    return Mission(tuple(agents), tuple(tasks), rules(**rule_fields))


def envelope(sender="a", **fields):
    defaults = {"protocol": PROTOCOL_VERSION, "mission": 7, "boot": 1, "position": (0.0, 0.0, 0.0)}
    return Envelope(sender=sender, **{**defaults, **fields})


def settled(some_mission, settings=QUICK, **options):
    """A swarm in which every group has agreed."""
    swarm = Swarm(some_mission, settings=settings, **options)
    assert swarm.settle()
    return swarm


def run_for(swarm, seconds):
    until_s = swarm.now_s + seconds
    while swarm.now_s < until_s:
        swarm.step()


def teams(schedule):
    return {booking.task: booking.team for booking in schedule}
