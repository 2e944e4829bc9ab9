"""What a UAV remembers of its batteries, and who may let it go from its pad."""

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.swarm.orders import Order

SWAP_GRACE_S = 45.0  # by which a swap may be late, before the others take the work
_ON_THE_PAD_M = 3.0  # it lands up to 1.5 m off centre beside others, and may drift as far
_LEAST_SHARE = 0.25  # of a full charge; with less, the old battery is still in
_MOST_FRUITLESS = 3  # flights in a row with no task done, after which more batteries will not help


class BatterySwap:
    """Someone's hands may be on a UAV that has landed, so only a dock lets it go by itself."""

    def __init__(self, own: Ownship, gauge: BatteryGauge, *, dock: bool, has_flown: bool) -> None:
        self.dock = dock
        self.has_flown = has_flown
        self.is_fresh = True  # it has finished no task on this battery
        self._own = own
        self._gauge = gauge
        self._fruitless = 0

    @property
    def awaited(self) -> str:
        """What ends the wait, for people."""
        by_hand = f"a battery: swap it, stand clear, and say `cbga start {self._own.spec.id}`"
        return "a full battery from its dock" if self.dock else by_hand

    @property
    def is_docked_and_full(self) -> bool:
        """Whether its dock has done its work."""
        return self.dock and self._gauge.share == 1.0

    def may_obey(
        self, order: Order, aircraft: VehicleState, *, is_swapping: bool, is_for_it_alone: bool
    ) -> bool:
        """Whether an order that names its token lets it fly."""
        is_in_hands = self._own.spec.swaps and self.has_flown and not (self.dock or aircraft.armed)
        if not (is_swapping or is_in_hands):
            return True
        # An order that came while PX4 was off must not take effect once it has booted.
        is_able = aircraft.control is not Control.NOT_READY
        return order is Order.START and is_for_it_alone and is_able

    def note_work(self) -> None:
        """A task, or some of one, is done."""
        self.is_fresh, self._fruitless = False, 0

    def note_touchdown(self) -> None:
        """The next flight is on another battery."""
        self._fruitless += self.is_fresh
        self.is_fresh = True

    def is_worth_it_here(self, aircraft: VehicleState) -> bool:
        """Whether it stands where it can get a battery, and another may serve a purpose."""
        return self._is_on_its_pad(aircraft) and self._fruitless < _MOST_FRUITLESS

    def has_no_battery(self, aircraft: VehicleState) -> bool:
        """Whether it stands with an empty one, or has been switched off to change it."""
        is_down = not aircraft.armed and aircraft.control in (Control.READY, Control.NOT_READY)
        if not (self._own.spec.swaps and is_down):
            return False
        is_switched_off = aircraft.position is None and self.has_flown and not self.dock
        return is_switched_off or (
            self._gauge.share < _LEAST_SHARE and self._is_on_its_pad(aircraft)
        )

    def _is_on_its_pad(self, aircraft: VehicleState) -> bool:
        here, pad = aircraft.position, self._own.spec.position
        return here is not None and ground_distance_m(here, pad) < _ON_THE_PAD_M
