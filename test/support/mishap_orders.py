"""Orders that come in quick pairs, and the manual's rules for them."""

import math
from typing import NamedTuple

GAPS_S = [0.0, 0.1, 0.5, 1.5, 3.0]
PAUSE_S = 8.0
LANDS_WITHIN_M = 30.0  # to brake, and to find free ground


class GivenOrder(NamedTuple):
    time_s: float
    name: str
    uav: str  # "": all

    @property
    def command(self):
        return f"{self.name} {self.uav}".strip()


def draw_orders(rng, mission, time_s):
    """One order or a quick pair, each for one UAV or for all. No pause is left standing."""
    uav = rng.choice(mission.agents).id
    orders = [GivenOrder(time_s, rng.choice(["pause", "return", "land"]), rng.choice([uav, ""]))]
    if rng.random() < 0.8:
        name = rng.choice(["pause", "resume", "resume", "return", "land"])
        orders.append(GivenOrder(time_s + rng.choice(GAPS_S), name, rng.choice([uav, ""])))
    end_s = orders[-1].time_s + PAUSE_S
    if any(standing_order(orders, agent.id, end_s) == "pause" for agent in mission.agents):
        is_for_all = any(order.name == "pause" and not order.uav for order in orders)
        orders.append(GivenOrder(end_s, "resume", "" if is_for_all else rng.choice([uav, ""])))
    return orders


def standing_order(orders, uav, time_s):
    """What a UAV that has heard them all obeys then. With none, it works, as after `resume`."""
    standing = GivenOrder(0.0, "resume", "")
    for order in orders:  # one operator gives them, in this order
        has_own_land = standing.name == "land" and standing.uav
        if order.time_s <= time_s and (order.uav == uav or not (order.uav or has_own_land)):
            standing = order
    return standing.name


def order_faults(orders, record, unguided):
    """Once a UAV has taken the order that stands in the end, it keeps to it."""
    for uav in sorted(record.tracks.keys() - unguided - set(record.lost)):
        standing = standing_order(orders, uav, math.inf)
        own = [event for event in record.events if event.uav == uav]
        taken = [event for event in own if event.kind == "order"]
        if standing not in [event.text for event in taken]:
            continue
        last = taken[-1]
        if last.text != standing:
            yield f"{uav} leaves the order to {standing} for that to {last.text}"
        elif standing != "resume":
            later = [event.kind for event in own if event.time_s > last.time_s]
            if "task_started" in later:
                yield f"{uav} starts a task after the order to {standing}"
            rows = [row for row in record.tracks[uav] if row[0] >= last.time_s]
            if standing == "land" and rows:
                flown_m = math.dist(rows[0][1:3], rows[-1][1:3])
                if flown_m > LANDS_WITHIN_M:
                    yield f"{uav} lands {flown_m:.0f} m from where it took the order to land"
