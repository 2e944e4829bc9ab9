"""Where a UAV waits while it may not yet go to its station."""

import math

from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.traffic.surroundings import SILENT_S
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance_to_segment_m, norm
from cbga_ros.mission.airspace.contests import WAY_SPACINGS, is_clear_of
from cbga_ros.swarm.messages import Phase

NEARBY_M = 30.0  # from its station, where teammates and those who wait come to matter
_STILL_M_S = 0.8  # what PX4 holds in a breeze, with room to spare
_LISTENING_SHARE = 0.6  # of the range, so that both may move and still be heard


class WaitingPlaces:
    """Those of one booking. A place that has been chosen is kept while it serves."""

    def __init__(self, awareness: Awareness) -> None:
        self._own, self._places, self._peers = awareness.own, awareness.places, awareness.peers
        self.aside: Point | None = None  # where it awaits its turn
        self._is_seeking = False

    def for_its_turn(
        self, earlier: list[Booking], station: Point, here: Point, forecast: Forecast, now_s: float
    ) -> Point | None:
        """Clear of the teams that have the task's place first; None if there are none."""
        if not earlier:
            self.aside = None
            return None
        places, ways_in = self._places, self._ways_of_the_held_up(earlier, station, now_s)

        def is_taken(spot: Point) -> bool:
            is_clear = all(is_clear_of(forecast.open[b.task], spot, places) for b in earlier)
            gaps_m = (distance_to_segment_m(spot, *way) for way in ways_in)
            return not is_clear or min(gaps_m, default=math.inf) < WAY_SPACINGS * places.spacing_m

        if self.aside is None or is_taken(self.aside):
            over_station = places.in_transit(station, self._own.pad_m)
            self.aside = places.free_spot(over_station, here, is_taken, level=True)
        return self.aside

    def for_news(self, missing: list[str], station: Point, forecast: Forecast) -> Point | None:
        """Where to hear that those prerequisites are done, if the station is too far for that."""
        bookings = [booking for booking in forecast.bookings if booking.task in missing]
        unheard = [booking for booking in bookings if forecast.absent.issuperset(booking.team)]
        self._is_seeking |= bool(unheard)  # or it would turn back each time it made contact
        if not self._is_seeking or not bookings:
            return None
        places, booking = self._places, (unheard or bookings)[0]
        time_s = max(forecast.time_s, forecast.end_s[booking.task])
        witnesses = (forecast.position_at(uav, time_s) for uav in booking.team)
        witness = min(witnesses, key=lambda place: math.dist(place, station))
        in_range_m = _LISTENING_SHARE * places.rules.range_m
        if math.dist(witness, station) <= in_range_m:
            return None
        return places.in_transit(places.within(in_range_m, witness, station), self._own.pad_m)

    def _ways_of_the_held_up(
        self, earlier: list[Booking], station: Point, now_s: float
    ) -> list[tuple[Point, Point]]:
        """The lines to their goals of the UAVs that go first, but stand still nearby.

        Beside a wall, a UAV that waits for its turn may block their only way in.
        """
        tasks = {booking.task for booking in earlier}
        return [
            (heard.beacon.status.position, heard.beacon.goal)
            for heard in self._peers.beacons.values()
            if heard.beacon.status.task in tasks
            and heard.beacon.status.phase == Phase.EN_ROUTE
            and now_s - heard.sent_at_s < SILENT_S
            and norm(heard.beacon.velocity_m_s) < _STILL_M_S
            and math.dist(heard.beacon.status.position, station) < NEARBY_M
        ]
