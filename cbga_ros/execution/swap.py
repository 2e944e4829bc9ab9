"""A stop on the pad for a full battery, and who may end it."""

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.execution.preflight import Preflight
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.orders import Order

SWAP_GRACE_S = 45.0  # by which a swap may be late, before the others take the work
_ON_THE_PAD_M = 3.0
_LEAST_SHARE = 0.25  # of a full charge; with less, the old battery is still in
_MOST_FRUITLESS = 3


class BatterySwap:
    """Someone's hands may be on a UAV that has landed, so only a dock lets it go by itself."""

    def __init__(
        self,
        own: Ownship,
        clock: MissionClock,
        preflight: Preflight,
        gauge: BatteryGauge,
        *,
        dock: bool,
        has_flown: bool,
        due_s: float | None,
    ) -> None:
        self._own, self._clock, self._preflight = own, clock, preflight
        self._gauge, self.dock, self._has_flown = gauge, dock, has_flown
        self._fruitless = 0
        self.due_s = due_s if own.spec.swaps else None  # in mission time; None unless it waits
        self.is_next = False  # it does nothing more on this battery
        self.is_fresh = True  # it has finished no task on this battery

    @property
    def is_waiting(self) -> bool:
        """Whether it stands on its pad, and has not been let go."""
        return self.due_s is not None

    @property
    def awaited(self) -> str:
        """What ends the wait, for people."""
        by_hand = f"a battery: swap it, stand clear, and say `cbga start {self._own.spec.id}`"
        return "a full battery from its dock" if self.dock else by_hand

    def is_on_time(self, time_s: float) -> bool:
        """Whether it waits, and the swarm may still count on it."""
        return self.due_s is not None and time_s <= self.due_s + SWAP_GRACE_S

    def may_obey(self, order: Order, state: VehicleState, *, is_for_it_alone: bool) -> bool:
        """Whether an order that names its token lets it fly."""
        is_in_hands = self._own.spec.swaps and self._has_flown and not (self.dock or state.armed)
        if not (self.is_waiting or is_in_hands):
            return True
        # An order that came while PX4 was off must not take effect once it has booted.
        is_able = state.control is not Control.NOT_READY
        return order is Order.START and is_for_it_alone and is_able

    def note_work(self) -> None:
        """A task, or some of one, is done."""
        self.is_fresh, self._fruitless = False, 0

    def note_touchdown(self, state: VehicleState, now_s: float) -> bool:
        """Begins the wait, if it came down for that. Returns whether it does."""
        self._fruitless += self.is_fresh
        if self.is_next and self._is_on_its_pad(state) and self._fruitless < _MOST_FRUITLESS:
            self._begin(now_s)
        return self.is_waiting

    def end(self) -> None:
        """It has been let go, or taken off the mission."""
        self.due_s, self.is_next, self.is_fresh = None, False, True

    def step(self, state: VehicleState, now_s: float) -> bool:
        """Call each tick of the mission. True when its dock lets it go."""
        self._has_flown |= state.armed
        is_down = not state.armed and state.control in (Control.READY, Control.NOT_READY)
        if not (self._own.spec.swaps and is_down):
            return False
        if self.due_s is not None:
            is_ready = self._gauge.share == 1.0 and not self._preflight.problem
            return self.dock and is_ready and self._clock.at(now_s) >= self.due_s
        is_switched_off = state.position is None and self._has_flown and not self.dock
        is_empty = self._gauge.share < _LEAST_SHARE and self._is_on_its_pad(state)
        if self._preflight.consented and (is_switched_off or is_empty):
            self._preflight.withdraw()
            self._begin(now_s)
        return False

    def _begin(self, now_s: float) -> None:
        self.end()
        self.due_s = self._clock.at(now_s) + self._own.spec.turnaround_s

    def _is_on_its_pad(self, state: VehicleState) -> bool:
        here, pad = state.position, self._own.spec.position
        return here is not None and ground_distance_m(here, pad) < _ON_THE_PAD_M
