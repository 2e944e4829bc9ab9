"""Random missions, and payloads that misbehave."""

import math

from cbga_ros import PayloadResult, parse_mission
from support.large_jobs import enlarge

ITEMS = ["camera", "winch"]
KEEP_OUT = [[-12, 38], [14, 36], [12, 52], [-10, 50]]
BOUNDARY = [[-90, -30], [90, -30], [90, 110], [30, 110], [20, 80], [10, 110], [-90, 110]]


def draw_agents(rng, separation, large_fleet):
    """Their pads are on a grid."""
    count, columns, room_m = rng.randint(2, 6), 4, rng.choice([1.5, 3, 3, 10])
    if large_fleet:
        count, columns, room_m = rng.randint(9, 20), rng.choice([5, 7]), rng.choice([1.5, 3, 4])
    spacing, middle = separation + room_m, (columns - 1) / 2
    anywhere = rng.random() < 0.15
    return [
        {
            "id": f"uav{k}",
            "position": [(k % columns - middle) * spacing, -(k // columns) * spacing, 0],
            "speed": rng.choice([4, 5, 6, 8]),
            "equipment": rng.sample(ITEMS, rng.randint(1, 2)),
            "end": "anywhere" if anywhere else "home",
        }
        | ({"endurance": rng.randint(70, 200)} if rng.random() < 0.1 else {})
        for k in range(count)
    ]


def draw_place(rng):
    return [rng.randint(-70, 70), rng.randint(10, 95), rng.choice([6, 10, 10, 15, 20])]


def draw_task(rng, earlier, large_fleet):
    task = {"id": f"t{len(earlier)}", "position": draw_place(rng), "duration": rng.randint(0, 8)}
    if earlier and rng.random() < 0.25:  # crowd an earlier task, or share its very place
        east, north, up = rng.choice(earlier)["position"]
        task["position"] = [east + rng.choice([0, 2, 5]), north, up]
    task |= rng.choice([{}, {}, {}, {"heading": rng.randint(0, 359)}, {"look_at": [0, 0, 0]}])
    if rng.random() < 0.1:
        task = {key: task[key] for key in ("id", "position")}
        task["orbit"] = {"radius": rng.randint(4, 10)}
        task |= rng.choice([{}, {}, {"agents": 2}])
    elif rng.random() < 0.2:
        east, north, up = task["position"]
        task["route"] = [[east + 15, north, up], [east + 15, north + 10, up]]
        task |= rng.choice([{}, {"reversible": True}, {"agents": 2}])
    elif large_fleet:  # so that a few tasks get much of it into the air
        task["agents"] = rng.randint(2, 5)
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
    travels = "route" in task or "orbit" in task
    spacing = {"every": 6} if travels else {"period": 2}
    own = {"name": "inspect", "attempts": rng.randint(1, 3)}
    own |= {"timeout": 45} if travels else rng.choice([{}, {"timeout": 15}])
    px4 = ["photo", "grab", "release", {"name": "photos", "with": spacing}]
    return own if rng.random() < 0.65 else rng.choice(px4)


class Payloads:
    """Succeed early or late, fail, hang, and find tasks: some twice over, and some nonsense."""

    def __init__(self, rng, mission):
        self.rng, self.places = rng, [draw_place(rng) for _ in range(2)]
        self.stays_s = {task.id: task.duration_s for task in mission.tasks}
        self.answers_s = {}  # by task and team: how long its slowest member's payload takes
        self.attempts = {}  # the highest of each task
        self.failures = {}  # the attempts at each that were made to fail

    def __call__(self, request):
        rng, task = self.rng, request.task
        if request.parameters.get("load") != "set_down":  # which may follow the last attempt
            self.attempts[task] = max(request.attempt, self.attempts.get(task, 0))
        fate = rng.choice(["succeed"] * 4 + ["fail", "hang"] + ["find"] * 2)
        after_s = rng.choice([None, None, 0, 2, 12])
        if fate in ("fail", "hang"):
            self.failures.setdefault(task, set()).add((request.attempt, request.team))
            after_s = math.inf if fate == "hang" else after_s
            return PayloadResult(success=False, reason="it jammed", after_s=after_s)
        key = task, tuple(request.team)
        self.answers_s[key] = max(after_s or 0, self.answers_s.get(key, 0))
        east, north, up = rng.choice(self.places)
        find = {"position": [east + rng.random(), north, up], "action": "inspect"}
        find["equipment"] = ITEMS[: east % 3]  # so that the finder's group often cannot serve it
        finds = [find, {"position": "nowhere"}][: rng.randint(1, 2)] * (fate == "find")
        return PayloadResult(result=request.attempt, new_tasks=finds, after_s=after_s)

    def overruns(self, task, team):
        """Whether an answer was made to come after the time that the mission gives the task."""
        return self.answers_s.get((task, team), 0) > self.stays_s.get(task, 0)


def draw_delivery(rng, name):
    ends = [[*draw_place(rng)[:2], rng.choice([4, 6])] for _ in range(2)]
    task = {"id": name, "position": ends[0], "deliver_to": ends[1], "duration": rng.randint(0, 4)}
    task |= rng.choice([{}, {}, {}, {"agents": 2, "speed": 4}])
    if rng.random() < 0.4:
        task["action"] = {"name": "winch", "attempts": rng.randint(1, 3), "timeout": 15}
    return task


def draw_mission(rng, *, large_job=False, large_fleet=False):
    separation, tasks = rng.choice([2, 3, 3, 4]), []
    for _ in range(rng.randint(2, 8)):
        tasks.append(draw_task(rng, tasks, large_fleet))
    for task in tasks if rng.random() < 0.6 else ():
        if rng.random() < 0.6:
            task["action"] = draw_action(rng, task)
    tasks += [draw_delivery(rng, f"parcel{k}") for k in range(rng.choice([0, 0, 0, 1, 2]))]
    document = {
        "flight": {"separation": separation},
        "agents": draw_agents(rng, separation, large_fleet),
        "tasks": tasks,
    }
    if rng.random() < 0.7:
        document["comms"] = {"range": rng.choice([50, 60, 90])}
    if rng.random() < 0.35:
        fence = {"boundary": BOUNDARY, "keep_out": [KEEP_OUT], "floor": 3, "ceiling": 24}
        document["fence"] = fence
    if large_job:
        enlarge(document, rng)
    return parse_mission(document)
