"""Random missions, flown through random trouble."""

import itertools
import json
import math
import random
from dataclasses import dataclass, field, replace

import numpy as np

from cbga_ros import InputError, PayloadResult, parse_mission
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.radio import RadioFaults
from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.orders import Order
from support.flight_rules import closest_approach, flight_faults, positions
from support.large_jobs import enlarge

QUICK = FlightSettings(allocation=AllocationSettings(effort=0.02))
ITEMS = ["camera", "winch"]
KEEP_OUT = [[-12, 38], [14, 36], [12, 52], [-10, 50]]
BOUNDARY = [[-90, -30], [90, -30], [90, 110], [30, 110], [20, 80], [10, 110], [-90, 110]]


def draw_agents(rng, separation):
    count, spacing = rng.randint(2, 6), separation + rng.choice([1.5, 3, 3, 10])
    anywhere = rng.random() < 0.15
    return [
        {
            "id": f"uav{k}",
            "position": [(k % 4 - 1.5) * spacing, -(k // 4) * spacing, 0],
            "speed": rng.choice([4, 5, 6, 8]),
            "equipment": rng.sample(ITEMS, rng.randint(1, 2)),
            "end": "anywhere" if anywhere else "home",
        }
        | ({"endurance": rng.randint(70, 200)} if rng.random() < 0.1 else {})
        for k in range(count)
    ]


def draw_place(rng):
    return [rng.randint(-70, 70), rng.randint(10, 95), rng.choice([6, 10, 10, 15, 20])]


def draw_task(rng, earlier):
    task = {"id": f"t{len(earlier)}", "position": draw_place(rng), "duration": rng.randint(0, 8)}
    if earlier and rng.random() < 0.25:  # crowd an earlier task, or share its very place
        east, north, up = rng.choice(earlier)["position"]
        task["position"] = [east + rng.choice([0, 2, 5]), north, up]
    task |= rng.choice([{}, {}, {}, {"heading": rng.randint(0, 359)}, {"look_at": [0, 0, 0]}])
    if rng.random() < 0.2:
        east, north, up = task["position"]
        task["route"] = [[east + 15, north, up], [east + 15, north + 10, up]]
        task |= rng.choice([{}, {"reversible": True}, {"agents": 2}])
    elif rng.random() < 0.4:
        task["agents"] = rng.choice([2, 2, 3])
    if rng.random() < 0.3:
        task["equipment"] = rng.sample(ITEMS, rng.randint(1, 2))
    if earlier and rng.random() < 0.25:
        task["after"] = [rng.choice(earlier)["id"]]
    if rng.random() < 0.1:
        opens = rng.randint(0, 50)
        task["window"] = [opens, opens + rng.randint(20, 80)]
    return task


def draw_action(rng, task):
    spacing = {"every": 6} if "route" in task else {"period": 2}
    own = {"name": "inspect", "attempts": rng.randint(1, 3)}
    own |= {"timeout": 45} if "route" in task else rng.choice([{}, {"timeout": 15}])
    px4 = ["photo", "grab", "release", {"name": "photos", "with": spacing}]
    return own if rng.random() < 0.65 else rng.choice(px4)


class Payloads:
    """Succeed early or late, fail, hang, and find tasks: some twice over, and some nonsense."""

    def __init__(self, rng):
        self.rng, self.places = rng, [draw_place(rng) for _ in range(2)]
        self.attempts = {}  # the highest of each task
        self.failures = {}  # the attempts at each that were made to fail

    def __call__(self, request):
        rng, task = self.rng, request.task
        self.attempts[task] = max(request.attempt, self.attempts.get(task, 0))
        fate = rng.choice(["succeed"] * 4 + ["fail", "hang"] + ["find"] * 2)
        after_s = rng.choice([None, None, 0, 2, 12])
        if fate in ("fail", "hang"):
            self.failures.setdefault(task, set()).add((request.attempt, request.team))
            after_s = math.inf if fate == "hang" else after_s
            return PayloadResult(success=False, reason="it jammed", after_s=after_s)
        east, north, up = rng.choice(self.places)
        find = {"position": [east + rng.random(), north, up], "action": "inspect"}
        finds = [find, {"position": "nowhere"}][: rng.randint(1, 2)] * (fate == "find")
        return PayloadResult(result=request.attempt, new_tasks=finds, after_s=after_s)


def draw_mission(rng, action_rng=None, job_rng=None):
    """Actions and large jobs have their own dice, so that a seed always draws the same places."""
    separation, tasks = rng.choice([2, 3, 3, 4]), []
    for _ in range(rng.randint(2, 8)):
        tasks.append(draw_task(rng, tasks))
    for task in tasks if action_rng and action_rng.random() < 0.6 else ():
        if action_rng.random() < 0.6:
            task["action"] = draw_action(action_rng, task)
    document = {
        "flight": {"separation": separation},
        "agents": draw_agents(rng, separation),
        "tasks": tasks,
    }
    if rng.random() < 0.7:
        document["comms"] = {"range": rng.choice([50, 60, 90])}
    if rng.random() < 0.35:
        fence = {"boundary": BOUNDARY, "keep_out": [KEEP_OUT], "floor": 3, "ceiling": 24}
        document["fence"] = fence
    if job_rng:
        enlarge(document, job_rng)
    return parse_mission(document)


@dataclass
class Ordeal:
    """One flight, with what was done to it."""

    simulation: Simulation
    rng: random.Random
    payloads: Payloads | None = None
    pending: list = field(default_factory=list)
    log: list = field(default_factory=list)
    added_tasks: list = field(default_factory=list)
    added_agents: list = field(default_factory=list)
    joining: dict = field(default_factory=dict)
    unguided: set = field(default_factory=set)
    impaired: set = field(default_factory=set)
    excused: set = field(default_factory=set)
    dead_nodes: set = field(default_factory=set)
    draining: set = field(default_factory=set)
    slowed: set = field(default_factory=set)
    height_errors_m: dict = field(default_factory=dict)  # by UAV and time
    known_errors_m: dict = field(default_factory=dict)

    def before_step(self):
        time_s = self.simulation.mission_time_s
        for name, give_up_s in self.joining.items():
            craft = self.simulation.aircraft[name]
            if time_s > give_up_s and craft.uav and not craft.vehicle.commander.armed:
                now_s = self.simulation.now_s + craft.clock_offset_s
                if craft.uav.snapshot(now_s).phase is Phase.PREPARING:
                    craft.uav = None  # it rightly stays down, so its operator switches it off
        for name, errors_m in self.height_errors_m.items():
            if craft := self.simulation.aircraft.get(name):
                error_m, place = craft.vehicle.estimator.error_m[2], craft.vehicle.position
                if not craft.vehicle.armed and math.dist(place, craft.spec.position) < 3:
                    self.known_errors_m[name] = error_m  # the height of its pad is known
                errors_m[round(time_s, 1)] = error_m - self.known_errors_m.get(name, 0)
        for due in [due for due in self.pending if due[0] <= time_s]:
            self.pending.remove(due)
            working = [c for c in self.simulation.aircraft.values() if c.uav and not c.uav.finished]
            if working:
                craft = self.rng.choice(working)
                self.log.append(f"{time_s:.1f} s: {due[1].__name__} {craft.spec.id}")
                due[1](self, craft)

    def destroy(self, craft):
        self.impaired.add(craft.spec.id)
        self.joining.pop(craft.spec.id, None)
        self.simulation.destroy(craft.spec.id)

    def kill_node(self, craft):
        self.lose_guidance(craft)
        self.dead_nodes.add(craft.spec.id)
        craft.uav = None

    def pilot_lands(self, craft):
        self.lose_guidance(craft)
        craft.vehicle.pilot_selects(Mode.LAND)

    def lose_position(self, craft):
        self.lose_guidance(craft)
        craft.vehicle.estimator.valid = False

    def lose_guidance(self, craft):
        self.impaired.add(craft.spec.id)
        self.unguided.add(craft.spec.id)

    def slow_down(self, craft):
        self.draining.discard(craft.spec.id)
        self.slowed.add(craft.spec.id)
        craft.vehicle.motion.max_speed_m_s = 2.0

    def drain_battery(self, craft):
        self.impaired.add(craft.spec.id)
        craft.vehicle.battery_fraction, craft.vehicle.battery_s = (
            0.19,
            max(craft.vehicle.battery_s, 600),
        )

    def reset_estimate(self, craft):
        craft.vehicle.reset_estimate((3.0, -2.0, 0.0))

    def drift_in_height(self, craft):
        """By up to what PX4 accepts."""
        if craft.vehicle.armed and craft.spec.id not in self.height_errors_m:
            self.height_errors_m[craft.spec.id] = {}
            craft.vehicle.estimator.drift((0, 0, self.rng.uniform(-5, 5)), self.rng.uniform(30, 60))

    def err_in_position(self, _):
        for craft in self.simulation.aircraft.values():
            error_m = (self.rng.uniform(-0.4, 0.4), self.rng.uniform(-0.4, 0.4), 0.0)
            if craft.spec.id not in self.height_errors_m and craft.vehicle.armed:
                craft.vehicle.estimator.drift(error_m, 10)

    def blow(self, _):
        wind_m_s = (self.rng.uniform(-3, 3), self.rng.uniform(-3, 3))
        for craft in self.simulation.aircraft.values():
            craft.vehicle.motion.wind_m_s = wind_m_s

    def drain_fast(self, craft):
        self.impaired.add(craft.spec.id)
        if craft.vehicle.battery_fraction > 0.9:
            self.draining.add(craft.spec.id)
            craft.vehicle.battery_s = self.rng.uniform(100, 180)

    def unplug_payload(self, craft):
        self.impaired.add(craft.spec.id)
        craft.payload.is_connected = False
        if self.rng.random() < 0.5:

            def plug_in(*_):
                craft.payload.is_connected = True

            self.pending.append((self.simulation.mission_time_s + 10, plug_in))

    def recall(self, craft):
        self.impaired.add(craft.spec.id)
        craft.uav.order(self.rng.choice([Order.RETURN, Order.LAND]), craft.spec.id)

    def pause_one(self, craft):
        craft.uav.order(Order.PAUSE, craft.spec.id)
        self.impaired.add(craft.spec.id)

        def resume(*_):
            if craft.uav:
                craft.uav.order(Order.RESUME, craft.spec.id)

        self.pending.append((self.simulation.mission_time_s + 8, resume))

    def add_task(self, craft):
        task = Hover(f"extra{len(self.added_tasks)}", tuple(draw_place(self.rng)), duration_s=2)
        text = json.dumps({"id": task.id, "position": task.position, "duration": 2})
        try:
            craft.uav.add_task(text)
        except InputError:  # outside the fence
            return
        self.added_tasks.append(task)
        self.excused.add(task.id)  # the others may have landed, or its only witness may die

    def cancel_task(self, craft):
        name = self.rng.choice(self.simulation.mission.tasks).id
        if craft.uav.task_states()[name] != "done":
            craft.uav.cancel_task(name)
            self.excused.add(name)

    def join(self, _):
        pad = (40.0 + 8 * len(self.added_agents), -10.0, 0.0)
        spec = AgentSpec(f"late{len(self.added_agents)}", pad, pad, 5.0, frozenset(ITEMS))
        self.added_agents.append(spec)
        self.joining[spec.id] = self.simulation.mission_time_s + 400
        self.simulation.join(spec)

    def as_believed(self, record):
        """With the heights that the UAVs believed, which is all that they can keep to."""
        tracks = dict(record.tracks)
        for name, errors_m in self.height_errors_m.items():
            times_s, values_m = [-1, *errors_m], [0, *errors_m.values()]
            tracks[name] = [
                (*r[:3], r[3] + np.interp(r[0], times_s, values_m)) for r in tracks[name]
            ]
        return replace(record, tracks=tracks)

    def beside_dead_nodes(self, record):
        """The tasks that were flown within 15 m of an aircraft that PX4 was flying alone."""
        for name, outcome in record.tasks.items():
            times_s = np.arange(outcome.start_s, outcome.end_s, 0.5) if outcome.done else []
            for dead, member in itertools.product(self.dead_nodes, outcome.team):
                one, other = (positions(record.tracks[uav], times_s) for uav in (dead, member))
                if (np.linalg.norm((one - other)[:, :2], axis=1) < 15).any():
                    yield name

    def bad_endings(self, record):
        """A hard landing, a battery that ran out, or a dead node's aircraft that came too near."""
        for name, craft in self.simulation.aircraft.items():
            if name not in self.unguided and craft.vehicle.hardest_touchdown_m_s > 1.1:
                yield f"{name} hits the ground at {craft.vehicle.hardest_touchdown_m_s:.1f} m/s"
            if name not in self.unguided and craft.vehicle.is_wrecked:
                yield f"{name} flies into the ground"
            if name in self.draining - self.unguided and not craft.vehicle.battery_fraction:
                yield f"the battery of {name} runs out"
        gap_m, first, second, time_s = closest_approach(record, self.unguided - self.dead_nodes)
        if gap_m < record.mission.rules.separation_m and not failsafes_of(record.mission).warning:
            yield f"{first} and {second} come within {gap_m:.2f} m at {time_s:.1f} s"

    def found_tasks(self, record):
        finds = [e for e in record.events if e.kind == "task_added" and e.task.startswith("find-")]
        rules = record.mission.rules
        return [parse_task(e.text, rules, []) for e in finds if e.task in record.tasks]

    def action_faults(self, record):
        """A find that became two tasks, or an attempt too many."""
        for one, other in itertools.combinations(self.found_tasks(record), 2):
            are_done = record.tasks[one.id].done and record.tasks[other.id].done
            if math.dist(one.position, other.position) < 2 and not are_done:  # as across a gap
                yield f"{one.id} and {other.id} are one find"
        for task in record.mission.tasks:
            if task.action and self.payloads.attempts.get(task.id, 0) > task.action.attempts:
                yield f"{task.id} is tried too often"

    def failed_tasks(self, record):
        """Those whose every attempt was made to fail."""
        failures = {name: set(failed) for name, failed in self.payloads.failures.items()}
        for event in record.events:
            if event.kind == "action_failed" and event.text == "its payload has gone":
                failures.setdefault(event.task, set()).add(event.time_s)
        return {
            task.id
            for task in record.mission.tasks
            if task.action and len(failures.get(task.id, ())) >= task.action.attempts
        }

    def dropped_tasks(self, record):
        """Skipped, although the UAVs that nothing happened to could have done them."""
        mission = self.simulation.mission
        sound = [a for a in mission.agents if a.id not in self.impaired]
        sound = [agent for agent in sound if agent.endurance_s == math.inf]
        excused = self.excused | _impossible(mission, sound)
        excused |= self.failed_tasks(record)
        formations = {t.id for t in mission.tasks if t.length_m and t.least_team_size > 1}
        excused |= formations & _impossible(mission, [a for a in sound if a.id not in self.slowed])
        for task in mission.tasks:
            if task.latest_s < math.inf or excused.intersection(task.after):
                excused.add(task.id)
            outcome = record.tasks[task.id]
            if not outcome.done and task.id not in excused:
                yield f"{task.id} is dropped: {outcome.reason}"


def _impossible(mission, agents):
    return impossible_in(replace(mission, agents=tuple(agents))).keys()


MISHAPS = [
    *[Ordeal.destroy] * 3,
    *[Ordeal.kill_node] * 3,
    Ordeal.drift_in_height,
    Ordeal.err_in_position,
    Ordeal.blow,
    Ordeal.drain_fast,
    Ordeal.pilot_lands,
    Ordeal.lose_position,
    Ordeal.slow_down,
    Ordeal.drain_battery,
    Ordeal.reset_estimate,
    Ordeal.recall,
    Ordeal.pause_one,
    Ordeal.add_task,
    Ordeal.cancel_task,
    Ordeal.join,
]


def fly_through_trouble(seed, on_event=None, *, large=False):
    """Returns the record, the ordeal, and every rule that the swarm broke."""
    rng = random.Random(seed)
    action_rng = random.Random(f"actions {seed}")
    mission = draw_mission(rng, action_rng, large and random.Random(f"job {seed}"))
    payloads = Payloads(action_rng)
    require_flyable(mission)
    radio = RadioFaults(rng.choice([0, 0.1, 0.3, 0.5]), rng.choice([0, 0.1]), rng.choice([0, 0.3]))
    simulation = Simulation(
        mission, seed=seed, faults=radio, settings=QUICK, on_event=on_event, payload=payloads
    )
    ordeal = Ordeal(simulation, rng, payloads)
    ordeal.pending = [(rng.uniform(0, 60), rng.choice(MISHAPS)) for _ in range(rng.randint(1, 3))]
    if any(task.action for task in mission.tasks) and action_rng.random() < 0.3:
        ordeal.pending.append((action_rng.uniform(0, 40), Ordeal.unplug_payload))
    if large:  # which takes longer
        ordeal.pending = [
            (time_s * (1 + 3 * rng.random()), what) for time_s, what in ordeal.pending
        ]
    record = simulation.run(ordeal.before_step)
    record = ordeal.as_believed(record)
    faults = flight_faults(
        record,
        added_tasks=[*ordeal.added_tasks, *ordeal.found_tasks(record)],
        added_agents=ordeal.added_agents,
        unguided=ordeal.unguided,
    )
    dodging = [f"the formation of {name} stretches" for name in ordeal.beside_dead_nodes(record)]
    faults = [fault for fault in faults if fault not in dodging]
    if radio.loss > 0.3:  # then a formation stops for chance silences, and not all at once
        faults = [fault for fault in faults if not fault.endswith("stretches")]
    faults += [
        *ordeal.dropped_tasks(record),
        *ordeal.bad_endings(record),
        *ordeal.action_faults(record),
    ]
    events = record.to_dict()["events"]
    faults += [e["text"] for e in events if e["kind"] == "warning" and "failed" in e["text"]]
    if not simulation.finished:
        faults.append(f"hang: {record.failure}")
    return record, ordeal, faults
