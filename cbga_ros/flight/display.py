"""An agent's knowledge, arranged for people and tools."""

from __future__ import annotations

from cbga_ros.flight.events import PeerView
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.messages import Phase, Status
from cbga_ros.flight.outlook import Outlook
from cbga_ros.mission.model import Point


def path(knowledge: Knowledge, outlook: Outlook | None) -> tuple[str, ...]:
    """The tasks that the UAV has yet to do, in order."""
    bookings = outlook.bookings if outlook else knowledge.allocator.schedule
    mine = (booking.task for booking in bookings if knowledge.me.id in booking.team)
    return tuple(filter(knowledge.ledger.is_open, mine))


def waypoints(knowledge: Knowledge, task_ids: tuple[str, ...], here: Point) -> tuple[Point, ...]:
    """The way from here through those tasks to its end, around the keep-outs."""
    tasks = (knowledge.ledger.tasks[name] for name in task_ids)
    places = [place for task in tasks for place in (task.position, *task.route)]
    points = [here]
    for place in [*places, knowledge.me.end] if knowledge.me.end else places:
        points += knowledge.airspace.route(points[-1], place) or [place]
    return tuple(points)


def task_states(knowledge: Knowledge, outlook: Outlook | None) -> dict[str, str]:
    """For each task: open, booked, done or cancelled."""
    ledger = knowledge.ledger
    bookings = outlook.bookings if outlook else knowledge.allocator.schedule
    states = {booking.task: "booked" for booking in bookings}
    states |= dict.fromkeys(ledger.cancelled, "cancelled") | dict.fromkeys(ledger.done, "done")
    return {name: states.get(name, "open") for name in ledger.tasks}


def swarm(knowledge: Knowledge, own: Status, now_s: float) -> list[PeerView]:
    """The last word of each UAV, by id."""
    views = [_view(own, 0.0, presumed_lost=False)]
    for peer in knowledge.peers.by_id.values():
        views.append(_view(peer.status, now_s - peer.heard_at_s, peer.presumed_lost))
    return sorted(views, key=lambda view: view.uav)


def _view(status: Status, heard_ago_s: float, presumed_lost: bool) -> PeerView:
    battery = status.battery_fraction if status.battery_fraction >= 0 else None
    phase = Phase(status.phase)
    return PeerView(
        status.uav, phase, status.task, status.position, battery, heard_ago_s, presumed_lost
    )
