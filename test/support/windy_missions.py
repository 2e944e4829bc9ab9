"""Random missions in wind, most of which ask for all that a battery can give."""

import math
import random

from cbga_ros import parse_mission, simulate
from cbga_ros.mission.feasibility import impossible_in

MOST_WIND_SHARE = 0.7  # of the top speed


def draw_mission(rng):
    """Returns the mission's values, without its wind, and that wind."""
    top_speed = rng.choice([10, 10, 14])
    wind = {"speed": rng.uniform(0, MOST_WIND_SHARE * top_speed), "from": rng.uniform(0, 360)}
    gap, count = rng.choice([5, 6, 10]), rng.randint(1, 3)
    aircraft = {
        "speed": rng.choice([0.5, 0.8, 1.0]) * top_speed,
        "top_speed": top_speed,
        "battery": rng.randint(170, 300),
    } | rng.choice([{}, {}, {"turnaround": 15}])
    agents = [{"id": f"u{k}", "position": [gap * k, 0, 0], **aircraft} for k in range(count)]
    tasks = [draw_task(rng, f"t{k}", count) for k in range(count + rng.randint(1, 2))]
    flight = {"separation": rng.choice([2, 3])}
    return {"agents": agents, "tasks": tasks, "flight": flight}, wind


def draw_task(rng, name, fleet_size):
    bearing_rad, away_m = rng.uniform(0, math.tau), rng.uniform(40, 400)
    east, north = round(away_m * math.sin(bearing_rad)), round(away_m * math.cos(bearing_rad))
    up = rng.choice([10, 20, 40])
    task = {"id": name, "position": [east, north, up], "duration": rng.randint(5, 50)}
    if rng.random() < 0.3:
        end = [east + rng.randint(-120, 120), north + rng.randint(-120, 120), up]
        task |= {"duration": 0, "route": [end], "reversible": rng.random() < 0.5}
    if fleet_size > 1 and rng.random() < 0.15:
        task["agents"] = 2
    return task


def stretch(document, task):
    """Make the task last as long as a battery allows, to the second."""
    possible_s, impossible_s = task["duration"], document["agents"][0]["battery"]
    while impossible_s - possible_s > 1:
        task["duration"] = (possible_s + impossible_s) // 2
        if impossible_in(parse_mission(document | {"tasks": [task]})):
            impossible_s = task["duration"]
        else:
            possible_s = task["duration"]
    task["duration"] = possible_s


def fly_in_wind(seed, *, is_forecast):
    """The record of that seed's flight."""
    rng = random.Random(f"wind {seed}")
    document, wind = draw_mission(rng)
    document |= {"wind": wind} if is_forecast else {}
    if rng.random() < 0.7:
        for task in document["tasks"][: len(document["agents"])]:
            stretch(document, task)
    mission = parse_mission(document)
    return simulate(mission, seed=seed, effort=0.02, wind=(wind["speed"], wind["from"]))


def charges_left(record):
    flights = record.to_dict().get("flights", {})
    return [flight["battery_left"] for own in flights.values() for flight in own]
