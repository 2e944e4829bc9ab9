"""Random missions, and payloads that misbehave."""

import math

from cbga_ros import PayloadResult, parse_mission
from support.large_jobs import enlarge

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
