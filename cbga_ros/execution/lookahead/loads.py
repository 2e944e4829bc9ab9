"""What the loads mean for the plan. No load may be taken twice, so doubt keeps a task back."""

from collections.abc import Collection, Mapping, Sequence

from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.awareness import Awareness
from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.loads import Load, Word
from cbga_ros.swarm.messages import ON_THE_GROUND, Phase, Status

_AT_THE_LOAD = (Phase.WAITING, Phase.WORKING)


class LoadForecast:
    """Sorts the open deliveries of which anything has been said."""

    def __init__(
        self,
        awareness: Awareness,
        fleet: Mapping[str, AgentSpec],
        workers: Collection[str],
        staffed: Sequence[Booking],
        now_s: float,
    ) -> None:
        self._peers, self._fleet, self._workers = awareness.peers.by_id, fleet, workers
        self._me = awareness.own.spec.id
        self.held: dict[str, Booking] = {}  # those that are in their teams' hands
        self.withheld: dict[str, str] = {}  # those that nobody may be given now, and why
        self.powerless: dict[str, frozenset[str]] = {}  # claimants too few to lift the load
        self.is_one_coming_down = False  # a load in the air, which will soon be for the taking
        facts = awareness.facts
        if not facts.loads.by_task:
            return
        self._unheard = {uav for uav, peer in self._peers.items() if not peer.in_contact(now_s)}
        self._heard = self._peers.keys() - self._unheard
        booked, tasks = {booking.task: booking for booking in staffed}, facts.open_tasks()
        for name, load in sorted(facts.loads.by_task.items()):
            if name in tasks and load.holders:
                self._sort_held(name, load, booked.get(name))
            elif name in tasks:
                self._sort_claimed(tasks[name], load, booked.get(name))

    def _sort_held(self, name: str, load: Load, booking: Booking | None) -> None:
        team = load.carriers or (booking.team if booking else ())
        heard = (self._peers[uav].status for uav in load.holders if uav in self._heard)
        is_aloft = any(status.phase not in (*ON_THE_GROUND, Phase.RELEASED) for status in heard)
        if gone := [uav for uav in load.holders if uav not in self._workers]:
            self.withheld[name] = self._whereabouts(gone[0])
        elif load.is_loose or not set(load.holders) <= set(team):
            self.withheld[name] = f"its load is being set down by {' + '.join(load.holders)}"
        else:
            self.held[name] = Booking(name, team, booking.start_s if booking else 0.0)
        self.is_one_coming_down |= is_aloft and name in self.withheld

    def _sort_claimed(self, task: Task, load: Load, booking: Booking | None) -> None:
        team = booking.team if booking else ()
        # After a restart, it may know of a claim by a UAV that it has not heard since.
        strangers = {uav for uav, _ in load.claims if uav not in (*team, self._me)} - self._heard
        fleet = self._fleet
        able = [u for u in self._unheard | strangers if u not in fleet or task.admits(fleet[u])]
        if strangers and len(able) >= task.least_team_size:
            cause = f"{min(strangers)}, which is out of contact, may have taken its load"
            self.withheld[task.id] = cause
        else:
            self.powerless[task.id] = frozenset(strangers)

    def _whereabouts(self, uav: str) -> str:
        if (peer := self._peers.get(uav)) is None:
            return f"its load is with {uav}"
        east_m, north_m, _ = map(round, peer.status.position)
        fate = "was lost with" if peer.presumed_lost else "is with"
        return f"its load {fate} {uav}, at {east_m} m east, {north_m} m north"


def keep_claims(me: str, path: Sequence[Booking], facts: FactLog) -> None:
    """Claim the loads of this UAV's path, and leave all others."""
    wanted = {b.task for b in path if isinstance(facts.tasks.get(b.task), Delivery)}
    for name in sorted(wanted | facts.loads.by_task.keys()):
        load = facts.loads.of(name)
        has_claimed = any(uav == me for uav, _ in load.claims)
        if has_claimed != (name in wanted) and me not in load.holders and name not in facts.done:
            facts.say_of_load(name, Word.LEAVES if has_claimed else Word.CLAIMS)


def void_claims(last: Status, facts: FactLog) -> None:
    """Of a UAV that fell silent within range, so that all which it did is known."""
    for name, load in list(facts.loads.by_task.items()):
        may_have_it = last.task == name and last.phase in _AT_THE_LOAD
        for uav, serial in load.claims:
            if uav == last.uav and facts.is_open(name) and not may_have_it:
                facts.say_of_load(name, Word.VOID, uav, serial)
