"""Judges a flight, allowing for what was done to it."""

import itertools
import math
from dataclasses import replace

import numpy as np

from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.results.measures import task_definitions
from support.excuses import Hindsight
from support.flight_rules import closest_approach, flight_faults, positions
from support.mishap_orders import order_faults

SETTLES_S = 10.0  # for a UAV that is handed back to get clear of where it was left


def faults_of(ordeal, record):
    """Every rule that the swarm broke."""
    faults = flight_faults(
        record,
        added_tasks=added_tasks(record),
        added_agents=ordeal.added_agents,
        unguided=ordeal.unguided,
    )
    dodging = [f"the formation of {name} stretches" for name in beside_dead_nodes(ordeal, record)]
    faults = [fault for fault in faults if fault not in dodging]
    # On a bad radio a formation stops for chance silences, and not all at once.
    if ordeal.simulation.radio.faults.loss > 0.3:
        faults = [fault for fault in faults if not fault.endswith("stretches")]
    faults += [
        *Hindsight(ordeal, record).faults(),
        *order_faults(ordeal.orders, record, ordeal.unguided),
        *faults_after_handing_back(ordeal, record),
        *bad_endings(ordeal, record),
        *action_faults(ordeal, record),
    ]
    events = record.to_dict()["events"]
    faults += [e["text"] for e in events if e["kind"] == "warning" and "failed" in e["text"]]
    if not ordeal.simulation.finished:
        faults.append(f"hang: {record.failure}")
    return faults


def as_believed(ordeal, record):
    """With the heights that the UAVs believed, which is all that they can keep to."""
    tracks = dict(record.tracks)
    for name, errors_m in ordeal.height_errors_m.items():
        times_s, values_m = [-1, *errors_m], [0, *errors_m.values()]
        tracks[name] = [(*r[:3], r[3] + np.interp(r[0], times_s, values_m)) for r in tracks[name]]
    return replace(record, tracks=tracks)


def beside_dead_nodes(ordeal, record):
    """The tasks that were flown within 15 m of an aircraft that PX4 was flying alone."""
    for name, outcome in record.tasks.items():
        times_s = np.arange(outcome.start_s, outcome.end_s, 0.5) if outcome.done else []
        for dead, member in itertools.product(ordeal.dead_nodes, outcome.team):
            one, other = (positions(record.tracks[uav], times_s) for uav in (dead, member))
            if (np.linalg.norm((one - other)[:, :2], axis=1) < 15).any():
                yield name


def bad_endings(ordeal, record):
    """A hard landing, a battery that ran out, or a dead node's aircraft that came too near."""
    for name, craft in ordeal.simulation.aircraft.items():
        if name not in ordeal.unguided and craft.vehicle.hardest_touchdown_m_s > 1.1:
            yield f"{name} hits the ground at {craft.vehicle.hardest_touchdown_m_s:.1f} m/s"
        if name not in ordeal.unguided and craft.vehicle.is_wrecked:
            yield f"{name} flies into the ground"
        if name in ordeal.draining - ordeal.unguided and not craft.vehicle.battery_fraction:
            yield f"the battery of {name} runs out"
    gap_m, first, second, time_s = closest_approach(record, ordeal.unguided - ordeal.dead_nodes)
    if gap_m < record.mission.rules.separation_m and not failsafes_of(record.mission).warning:
        yield f"{first} and {second} come within {gap_m:.2f} m at {time_s:.1f} s"


def faults_after_handing_back(ordeal, record):
    """A UAV that its node flies again keeps the separation again."""
    if not ordeal.handed_back_s:
        return
    tracks = dict(record.tracks)
    for name in ordeal.unguided:
        since_s = ordeal.handed_back_s.get(name, math.inf) + SETTLES_S
        tracks[name] = [row for row in tracks[name] if row[0] > since_s]
    guided = replace(record, tracks={name: track for name, track in tracks.items() if track})
    gap_m, first, second, time_s = closest_approach(guided)
    if gap_m < record.mission.rules.separation_m and {first, second} & ordeal.unguided:
        yield f"{first} and {second} come within {gap_m:.2f} m at {time_s:.1f} s, handed back"


def added_tasks(record):
    """Those that the operator added, and those that payloads found."""
    stated = {task.id for task in record.mission.tasks}
    tasks = task_definitions(record.mission, record.events).values()
    return [task for task in tasks if task.id in record.tasks and task.id not in stated]


def found_tasks(record):
    return [task for task in added_tasks(record) if task.id.startswith("find-")]


def action_faults(ordeal, record):
    """A find that became two tasks, or an attempt too many."""
    # A UAV that dies out of range takes its find with it.
    left = [craft.uav for craft in ordeal.simulation.aircraft.values() if craft.uav]
    known = {name for uav in left for name in uav.task_states()}
    told = (find for find in found_tasks(record) if find.id in known)
    for one, other in itertools.combinations(told, 2):
        are_done = record.tasks[one.id].done and record.tasks[other.id].done
        if math.dist(one.position, other.position) < 2 and not are_done:  # as across a gap
            yield f"{one.id} and {other.id} are one find"
    for task in record.mission.tasks:
        if task.action and ordeal.payloads.attempts.get(task.id, 0) > task.action.attempts:
            yield f"{task.id} is tried too often"
