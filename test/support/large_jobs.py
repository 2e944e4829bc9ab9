"""Makes a random mission a large job: with an area, batteries, a patrol, a long route, terrain."""

import numpy as np

from support import terrains


def enlarge(document, rng):
    agents, tasks = document["agents"], document["tasks"]
    if rng.random() < 0.5:
        tasks.append(_area(rng, tasks))
    if rng.random() < 0.5:
        for agent in agents:
            if rng.random() < 0.8:
                agent |= {"battery": rng.randint(170, 240), "turnaround": rng.randint(10, 40)}
        for task in tasks:
            if "duration" in task and "action" not in task:
                task["duration"] *= 4
        if rng.random() < 0.4:
            bends = [[(-1) ** k * 60, 12 + 4 * k, 16] for k in range(5)]
            tasks.append({"id": "long", "position": bends[0], "route": bends[1:]})
            tasks[-1]["reversible"] = rng.random() < 0.5
    if rng.random() < 0.4:
        repeat = {"every": rng.randint(50, 90), "times": rng.randint(2, 3)}
        tasks.append({"id": "watch", "position": [-40, 30, 12], "duration": 3, "repeat": repeat})
    if rng.random() < 0.4:
        _add_terrain(document, rng)


def _area(rng, tasks):
    west, south = rng.randint(-70, 10), rng.randint(15, 50)
    corners = [[0, 0], [60, 0], [60, 40], [35, 40], [30, 20], [0, 30]]
    boundary = [[west + east, south + north] for east, north in corners]
    area = {"boundary": boundary, "height": rng.choice([12, 18]), "spacing": rng.choice([10, 15])}
    after = {"after": [rng.choice(tasks)["id"]]} if rng.random() < 0.2 else {}
    return {"id": "field", "area": area, **after}


def _add_terrain(document, rng):
    """The pads stay level. Tasks keep clear of the ground by more than a height may drift."""
    top_m, middle = rng.uniform(8, 30), (rng.randint(-50, 50), rng.randint(55, 90))

    def ground(east, north):
        return top_m * np.maximum(1 - np.hypot(east - middle[0], north - middle[1]) / 50, 0)

    def over_ground(east, north, up):
        return {"east": east, "north": north, "agl": up + 4}

    document["terrain"] = terrains.points(ground, -150, -80, 150, 170)
    document["flight"]["transit_height"] = 12
    document.get("fence", {}).pop("ceiling", None)
    for task in document["tasks"]:
        if "position" in task:
            task["position"] = over_ground(*task["position"])
        if "deliver_to" in task:
            task["deliver_to"] = over_ground(*task["deliver_to"])
        if "route" in task:
            task["route"] = [over_ground(*point) for point in task["route"]]
