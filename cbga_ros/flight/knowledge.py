"""Everything that one agent knows: the tasks, itself, and what it has heard."""

from __future__ import annotations

import contextlib
import functools
import logging
import math
from collections.abc import Iterator
from dataclasses import replace

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.flight.clock import MissionClock
from cbga_ros.flight.events import Event, EventKind
from cbga_ros.flight.ledger import Ledger
from cbga_ros.flight.peers import Peers
from cbga_ros.flight.places import Places
from cbga_ros.flight.settings import FlightSettings
from cbga_ros.flight.traffic import Traffic
from cbga_ros.mission.airspace import Airspace
from cbga_ros.mission.model import AgentSpec, Point, Rules, Task

LANDING_S = 12.0  # from arriving over a pad to standing on it
SPARE_S = 6.0  # plans end this much before a UAV would turn back of its own accord
_GRID_M = 3.0  # ways from the same cell are worked out once


class Knowledge:
    """Shared by the parts of one agent, and by no other agent."""

    def __init__(
        self,
        me: AgentSpec,
        tasks: tuple[Task, ...],
        rules: Rules,
        settings: FlightSettings,
        *,
        seed: int,
        status_counter: int,
        bid_version: int,
    ) -> None:
        self.me = me
        self.rules = rules
        self.settings = settings
        self.seed = seed
        self.airspace = Airspace(rules.fence)
        self._way_m = functools.lru_cache(maxsize=4096)(self.airspace.distance_m)
        self.places = Places(rules, self.airspace)
        self.clock = MissionClock()
        self.ledger = Ledger(me.id, tasks, rules)
        self.peers = Peers(me.id, status_counter)
        self.traffic = Traffic(rules, self.peers, self.ground_m)
        self.events: list[Event] = []
        self.faults: set[str] = set()
        self._first_tasks = tasks
        self.allocator = self._new_allocator(bid_version)

    @property
    def ground_m(self) -> float:
        """The height of its pad, which is all that it knows of the terrain."""
        return self.me.position[2]

    def distance_m(self, start: Point, goal: Point) -> float:
        """The length of the way, to within a few metres where the fence forces a detour."""
        fence = self.rules.fence
        if not (fence.boundary or fence.keep_out):
            return math.dist(start, goal)
        east_m, north_m, up_m = (_GRID_M * round(axis / _GRID_M) for axis in start)
        return self._way_m((east_m, north_m, up_m), goal)

    def stand_at(self, pad: Point) -> None:
        """Plan from where the aircraft really is. Call before the first bid."""
        me = self.me
        self.me = replace(me, position=pad, end=pad if me.end == me.position else me.end)
        self.allocator = self._new_allocator(self.allocator.version)

    def report(
        self,
        now_s: float,
        kind: EventKind,
        text: str = "",
        *,
        task: str = "",
        team: tuple[str, ...] = (),
        span_s: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        """Tell this UAV's own side of an event."""
        self.events.append(Event(self.clock.at(now_s), self.me.id, kind, task, team, text, *span_s))

    @contextlib.contextmanager
    def surviving(self, what: str, now_s: float) -> Iterator[None]:
        """Contain a fault in planning, which must never stop the setpoints or the way home."""
        try:
            yield
        except Exception as error:
            if what not in self.faults:
                self.faults.add(what)
                logging.getLogger(__name__).exception("%s failed", what)
                self.report(
                    now_s, EventKind.WARNING, f"{what} failed ({error!r}); please report it"
                )

    def _new_allocator(self, first_version: int) -> Allocator:
        in_the_air_s = max(self.me.endurance_s - LANDING_S - SPARE_S, 0.0)
        return Allocator(
            replace(self.me, endurance_s=in_the_air_s),
            self._first_tasks,
            self.rules,
            seed=self.seed,
            settings=self.settings.allocation,
            first_version=first_version,
        )
