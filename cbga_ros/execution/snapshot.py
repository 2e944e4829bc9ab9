"""An agent's state, arranged for people and tools."""

from collections.abc import Iterable
from dataclasses import dataclass

from cbga_ros.allocation.schedule import Booking
from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.crossings import drawn_way
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.peers import Peer


@dataclass(frozen=True, slots=True)
class PeerView:
    """What an agent knows of one UAV, itself included."""

    uav: str
    phase: Phase
    task: str
    position: Point
    battery_fraction: float | None
    heard_ago_s: float
    presumed_lost: bool


@dataclass(frozen=True, slots=True)
class Snapshot:
    """An agent's state, for display."""

    phase: Phase
    mission_time_s: float | None  # None until the mission starts
    position: Point | None
    task: str
    path: tuple[str, ...]  # its remaining tasks
    waypoints: tuple[Point, ...]  # from here to its end, detours included
    battery_fraction: float | None
    problem: str  # what keeps it from starting, or why it was released
    finished: bool  # it will not fly again without the operator
    ignored_messages: int  # malformed, or of another mission or protocol


def task_states(facts: FactLog, bookings: Iterable[Booking]) -> dict[str, str]:
    """The state of each task, by id. A task in parts is done only once all of them are."""
    states = {booking.task: "booked" for booking in bookings}
    states |= dict.fromkeys(facts.cancelled, "cancelled")
    states |= dict.fromkeys(facts.done, "done")
    states = {name: states.get(name, "open") for name in facts.tasks if name not in facts.errands}
    for name, sections in facts.left.sections.items():
        found = {states.pop(section) for section in sections}
        states[name] = next((s for s in ("booked", "open", "cancelled") if s in found), "booked")
    for name in facts.stated.keys() - states.keys():
        found = {states[part] for part in facts.parts_of(name)}
        states[name] = next(s for s in ("booked", "open", "cancelled", "done") if s in found)
    return states


def waypoints(
    here: Point, tasks: Iterable[Task], me: AgentSpec, places: Places
) -> tuple[Point, ...]:
    """The way from here through those tasks to its end, around the keep-outs."""
    points = [here]
    for task in tasks:
        for work in task.places_of_work:
            points += [*drawn_way(places, me, points[-1], work.points[0]), *work.points[1:]]
    return (*points, *drawn_way(places, me, points[-1], me.end)) if me.end else tuple(points)


def peer_view(peer: Peer, now_s: float) -> PeerView:
    """What was last heard of one UAV, and how long ago."""
    status, age_s = peer.status, now_s - peer.heard_at_s
    battery = status.battery_fraction if status.battery_fraction >= 0 else None
    return PeerView(
        uav=status.uav,
        phase=Phase(status.phase),
        task=undivided(status.task),
        position=status.position,
        battery_fraction=battery,
        heard_ago_s=age_s,
        presumed_lost=peer.presumed_lost,
    )
