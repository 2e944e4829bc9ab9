"""Judges a flight from its tracks, with none of the agent's logic."""

import itertools
import json
import math

import numpy as np
from shapely import geometry, ops

CLOCK_S = 1.0  # by which two UAVs' reports may differ
PX4_ACTIONS = ("photo", "photos", "grab", "release")


def positions(track, times):
    rows = np.asarray(track)
    return np.column_stack([np.interp(times, rows[:, 0], rows[:, k]) for k in (1, 2, 3)])


def closest_approach(record, ignoring=()):
    """The least distance between two UAVs, with their names and the time."""
    closest = (math.inf, "", "", 0.0)
    tracks = {
        name: np.array(track) for name, track in record.tracks.items() if name not in ignoring
    }
    for (a, first), (b, second) in itertools.combinations(tracks.items(), 2):
        times = np.arange(max(first[0][0], second[0][0]), min(first[-1][0], second[-1][0]), 0.1)
        if len(times):
            gaps = np.linalg.norm(positions(first, times) - positions(second, times), axis=1)
            closest = min(closest, (gaps.min(), a, b, times[gaps.argmin()]))
    return closest


def inside(polygon, points):
    result = np.zeros(len(points), dtype=bool)
    east, north = points[:, 0], points[:, 1]
    for (x0, y0), (x1, y1) in itertools.pairwise([*polygon, polygon[0]]):
        if y0 != y1:
            crossing = x0 + (north - y0) * (x1 - x0) / (y1 - y0)
            result ^= ((y0 > north) != (y1 > north)) & (east < crossing)
    return result


def landing_spots(record, agent):
    """Where it met the ground or a load, and where it sank to land if that may be anywhere."""
    rows = np.array(record.tracks[agent.id])
    own = [event for event in record.events if event.uav == agent.id]
    landed_s = [event.time_s for event in own if event.kind == "landed"]
    loads_s = [event.time_s for event in own if event.kind in ("load_set_down", "load_taken")]
    spots = [rows[0, 1:], rows[-1, 1:], *positions(rows, landed_s + loads_s)]
    if agent.end is None or any((event.kind, event.text) == ("order", "land") for event in own):
        seconds = positions(rows, np.arange(rows[0, 0], rows[-1, 0], 1.0))
        moves = np.diff(seconds, axis=0)
        spots += list(seconds[1:][(moves[:, 2] < -0.5) & (np.hypot(*moves[:, :2].T) < 0.5)])
    return spots


def fence_faults(fence, name, track, spots):
    points = np.array(track)[:, 1:]
    if fence.boundary and not inside(fence.boundary, points).all():
        yield f"{name} leaves the boundary"
    if any(inside(polygon, points).any() for polygon in fence.keep_out):
        yield f"{name} enters a keep-out"
    if points[:, 2].max() > fence.ceiling_m:
        yield f"{name} breaks the ceiling"
    from_ground = [np.linalg.norm(points[:, :2] - spot[:2], axis=1) for spot in spots]
    if (points[np.min(from_ground, axis=0) > 4, 2] < fence.floor_m).any():
        yield f"{name} breaks the floor"


def over_ground(mission, places):
    """With heights that count from the terrain."""
    places = np.array(places, dtype=float)
    if mission.terrain and len(places):
        places[:, -1] -= mission.terrain.heights_m(places[:, -3], places[:, -2])
    return places


def transit_faults(mission, tasks, name, track, spots):
    """Away from where it took off and landed, and from lower tasks, it keeps the transit height."""
    rules, rows = mission.rules, over_ground(mission, track)
    lowest_m = min((over_ground(mission, t.points)[:, 2].min() for t in mission.tasks), default=0)
    height_m = min(rules.transit_height_m or lowest_m, rules.fence.ceiling_m)
    lines = [(spot, spot) for spot in spots]
    for task in tasks:
        ends = over_ground(mission, [task.position, *task.points])
        lines += [(a, b) for a, b in itertools.pairwise(ends) if min(a[2], b[2]) < height_m]
    low = rows[rows[:, 3] < height_m - 2]
    for start, end in lines:
        run, offsets = (end - start)[:2], low[:, 1:3] - start[:2]
        along = np.clip(offsets @ run / (run @ run or 1), 0, 1)
        low = low[np.linalg.norm(offsets - along[:, None] * run, axis=1) > 10]
    if len(low):
        yield f"{name} flies at {low[0, 3]:.0f} m at {low[0, 0]:.0f} s, under its transit height"


def battery_faults(agent, track):
    """Only a whole turnaround on its pad brings a fresh battery."""
    flown_s, last_s = 0.0, -math.inf
    for (before_s, *_), (time_s, east, north, up) in itertools.pairwise(track):
        if up > agent.position[2] + 1:
            is_on_pad = math.dist((east, north), agent.position[:2]) < 3
            if time_s - last_s >= max(agent.turnaround_s, 1) and is_on_pad:
                flown_s = 0.0
            flown_s, last_s = flown_s + time_s - before_s, time_s
            if flown_s > agent.battery_s:
                yield f"{agent.id} outflies its battery at {time_s:.0f} s"
                return


def task_faults(task, record, agents):
    outcome = record.tasks[task.id]
    if not outcome.done:
        if not outcome.reason:
            yield f"{task.id} is skipped with no reason"
        return
    team = [agents[name] for name in outcome.team]
    carried = [item for member in team for item in member.equipment]
    if any(carried.count(item) < task.equipment.count(item) for item in task.equipment):
        yield f"{task.id} lacks equipment"
    if task.team_size not in (None, len(team)):
        yield f"{task.id} has the wrong team"
    if task.action and outcome.result.keys() != set(outcome.team):
        yield f"{task.id} is done without the answer of each member's payload"
    stay_s = task.duration_s
    if task.action and task.action.name not in PX4_ACTIONS and not task.length_m:
        stay_s = outcome.end_s - outcome.start_s  # for as long as the payload took
    if outcome.end_s - outcome.start_s < stay_s - 0.01:
        yield f"{task.id} is cut short"
    starts_s = [e.time_s for e in record.events if (e.kind, e.task) == ("task_started", task.id)]
    start_s = starts_s[0] if hasattr(task, "destination") else outcome.start_s
    if not task.earliest_s - CLOCK_S <= start_s <= task.latest_s + CLOCK_S:
        yield f"{task.id} starts outside its window"
    for before in task.after:
        if not record.tasks[before].end_s <= outcome.start_s + CLOCK_S:
            yield f"{task.id} starts before {before} is done"
    if hasattr(task, "destination"):
        yield from delivery_faults(task, record)
    elif task.length_m:
        yield from route_faults(task, outcome, record.tracks)
    else:
        yield from station_faults(task, stay_s, record)


def station_faults(task, stay_s, record):
    outcome, separation_m = record.tasks[task.id], record.mission.rules.separation_m
    reach_m = 2 + (separation_m * len(outcome.team) / 2 if len(outcome.team) > 1 else 0)
    held = np.arange(outcome.start_s, outcome.start_s + stay_s + 0.01, 0.1)
    for name in outcome.team:
        if (
            np.linalg.norm(positions(record.tracks[name], held) - task.position, axis=1).max()
            > reach_m
        ):
            yield f"{name} is off station at {task.id}"


def route_faults(task, outcome, tracks):
    """The team's middle hovers at an end and passes every part, and the members keep together."""
    times = np.arange(outcome.start_s, outcome.end_s + 0.01, 0.1)
    members = np.array([positions(tracks[name], times) for name in outcome.team])
    middle = members.mean(axis=0)
    held = middle[times <= outcome.start_s + task.duration_s]
    ends = [task.position, task.exit][: 1 + task.reversible]
    if min(np.linalg.norm(held - end, axis=1).max() for end in ends) > 2:
        yield f"the team is off station at {task.id}"
    for start, end in itertools.pairwise(task.points):
        if any(np.linalg.norm(middle - p, axis=1).min() > 3 for p in np.linspace(start, end, 10)):
            yield f"part of the route of {task.id} is missed"
    for first, second in itertools.combinations(members, 2):
        if np.ptp(np.linalg.norm(first - second, axis=1)) > 2:
            yield f"the formation of {task.id} stretches"


def delivery_faults(task, record):
    """Follows the load: each team takes it where it lies, and the last brings it to its end."""

    def middle(event):
        places = [positions(record.tracks[name], [event.time_s])[0] for name in event.team]
        return np.mean(places, axis=0)

    lies_at, team, deliveries = np.array(task.position), None, set()
    kinds = ("load_taken", "load_set_down", "task_finished")
    events = [event for event in record.events if event.task == task.id and event.kind in kinds]
    for last, event in zip([None, *events], events, strict=False):
        if event.kind == "load_taken" and event.team != team:
            if lies_at is None or np.linalg.norm((middle(event) - lies_at)[:2]) > 3:
                yield f"{event.uav} takes the load of {task.id} where it is not"
            lies_at, team = None, event.team
        elif event.kind == "load_set_down" and team and event.uav in team:
            lies_at, team = middle(event), None
        elif event.kind == "task_finished":
            deliveries.add(event.team)
            has_just_let_go = last is not None and (last.kind, last.team) == (
                "load_set_down",
                event.team,
            )
            if event.team != team and not has_just_let_go:
                yield f"{task.id} is delivered by {event.uav}, which does not hold it"
    outcome = record.tasks[task.id]
    # A member that has let go first need not wait there for the last.
    let_go_s = {e.uav: e.time_s if e.kind == "load_set_down" else outcome.end_s for e in events}
    ends = [
        positions(record.tracks[name], [let_go_s.get(name, outcome.end_s)])[0]
        for name in outcome.team
    ]
    if np.linalg.norm(np.mean(ends, axis=0) - task.destination) > 3:
        yield f"{task.id} is set down away from its destination"
    if len(deliveries) > 1:
        yield f"{task.id} is delivered twice"


def keep_out_faults(record, name):
    """Once a UAV has acknowledged a keep-out, it does not go in until that is lifted."""
    rows, own = np.array(record.tracks[name]), [e for e in record.events if e.uav == name]
    for event in (event for event in own if event.kind == "keep_out"):
        lifts_s = (e.time_s for e in own if (e.kind, e.task) == ("keep_out_lifted", event.task))
        later = rows[(rows[:, 0] >= event.time_s) & (rows[:, 0] < min(lifts_s, default=math.inf))]
        is_inside = inside(json.loads(event.text)["boundary"], later[:, 1:])
        if (is_inside[1:] & ~is_inside[:-1]).any():
            yield f"{name} enters {event.task}, which it has acknowledged"


def flown_at_work(record, task_ids):
    """The places of each spell of work on those tasks. What is broken off goes on from there."""
    began_s = {}
    for event in record.events:
        if event.kind == "task_started" and event.task in task_ids:
            began_s[event.uav] = event.time_s
        elif event.kind in ("task_finished", "task_interrupted") and event.uav in began_s:
            times = np.arange(began_s.pop(event.uav), event.time_s + 0.1, 0.2)
            yield positions(record.tracks[event.uav], times)
    for name, time_s in began_s.items():  # it died at work
        end_s = max(record.tracks[name][-1][0], time_s)
        yield positions(record.tracks[name], np.arange(time_s, end_s + 0.1, 0.2))


def area_faults(area, record):
    """All of it that is clear of the walls was overflown, at its height and in its time."""
    outcome, fence, half_m = record.tasks[area.id], record.mission.rules.fence, area.spacing_m / 2
    walls = [geometry.Polygon(polygon) for polygon in fence.keep_out]
    walls += [geometry.LinearRing(fence.boundary)] if fence.boundary else []
    ground = geometry.Polygon(area.boundary, area.holes).buffer(0)
    ground = ground.intersection(geometry.Polygon(fence.boundary or area.boundary))
    missed = ground = ground.difference(ops.unary_union(walls).buffer(half_m))
    for places in flown_at_work(record, outcome.parts):
        level = places[np.abs(over_ground(record.mission, places)[:, 2] - area.height_m) < 3, :2]
        missed = missed.difference(geometry.MultiPoint(level.tolist()).buffer(half_m + 1, 4))
    if missed.area > 0.01 * ground.area:
        yield f"{missed.area / ground.area:.0%} of {area.id} is missed"
    if any(record.tasks[name].end_s > outcome.start_s + CLOCK_S for name in area.after):
        yield f"{area.id} starts too soon"
    if not area.earliest_s - CLOCK_S <= outcome.start_s <= area.latest_s + CLOCK_S:
        yield f"{area.id} starts outside its window"


def piece_faults(route, record):
    for piece in route.parts(record.mission.rules.fence):
        flown = np.concatenate(list(flown_at_work(record, [piece.id])))
        for start, end in itertools.pairwise(piece.points):
            if any(
                np.linalg.norm(flown - p, axis=1).min() > 3 for p in np.linspace(start, end, 10)
            ):
                yield f"part of the route of {piece.id} is missed"


def as_flown(task, fence):
    """What is flown under the task's own id, such as the route of an orbit."""
    return next((part for part in task.parts(fence) if part.id == task.id), task)


def flight_faults(record, *, added_tasks=(), added_agents=(), unguided=()):
    """Every broken rule. Those `unguided` were flown by a pilot or a failsafe, and keep none."""
    mission = record.mission
    agents = {agent.id: agent for agent in (*mission.agents, *added_agents)}
    faults = []
    tasks = [as_flown(task, mission.rules.fence) for task in (*mission.tasks, *added_tasks)]
    for task in tasks:
        if not (record.tasks[task.id].done and record.tasks[task.id].parts):
            faults += task_faults(task, record, agents)
        else:
            faults += (area_faults if hasattr(task, "boundary") else piece_faults)(task, record)
    for name, track in record.tracks.items():
        if name not in unguided:
            faults += battery_faults(agents[name], track)
            spots = landing_spots(record, agents[name])
            faults += fence_faults(mission.rules.fence, name, track, spots)
            faults += keep_out_faults(record, name)
            faults += transit_faults(mission, tasks, name, track, spots)
    gap_m, first, second, time_s = closest_approach(record, unguided)
    if gap_m < mission.rules.separation_m:
        faults.append(f"{first} and {second} come within {gap_m:.2f} m at {time_s:.1f} s")
    return faults
