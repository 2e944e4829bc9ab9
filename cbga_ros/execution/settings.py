"""How one UAV behaves, apart from what the mission says."""

from dataclasses import dataclass, field

from cbga_ros.allocation.settings import AllocationSettings


@dataclass(frozen=True)
class FlightSettings:
    """The defaults suit simulation. On hardware, turn `auto_start` and `dock` off."""

    # Take off once the plan is agreed. Otherwise nothing arms until the operator says start.
    auto_start: bool = True
    # UAVs to hear, itself included, before bidding. 0: those whose pads its own reaches by relay.
    fleet_size: int = 0
    # How long to wait for them. Whoever comes later joins in flight.
    muster_timeout_s: float = 30.0
    # A UAV that stands farther than this from its place in the mission refuses to start.
    max_pad_error_m: float = 10.0
    # The share of the battery to have left on landing. None: the mission's `flight.reserve`.
    battery_reserve: float | None = None
    # Nobody is near its pad, which changes any battery, so it takes off again by itself.
    dock: bool = True
    allocation: AllocationSettings = field(default_factory=AllocationSettings)
