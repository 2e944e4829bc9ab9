"""A user's script on the commands of release 0.2.0 that need no ROS. It writes to its folder."""

import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
MISSION = HERE / "forced/mission.json"


def cbga(*words, status=0):
    argv = [sys.executable, "-m", "cbga_ros", *map(str, words)]
    result = subprocess.run(argv, capture_output=True, text=True)
    assert result.returncode == status, (words, result.returncode, result.stderr)
    assert "Traceback" not in result.stderr, result.stderr
    return result.stdout


companion = ["--companion", HERE / "companion.yaml", "--agent-ip", "192.168.1.2"]
checked = cbga("check", HERE / "every_key/mission.yaml", "--params", "params", *companion)
assert "melt" in checked
assert "\tUXRCE_DDS_AG_IP\t-1062731518\t" in Path("params/a.params").read_text()
cbga("check", "absent.yaml", status=2)

plan = json.loads(cbga("plan", MISSION, "--json", "--seed", 3, "--loss", 0.2, "--effort", 0.5))
assert plan["converged"] and [visit["task"] for visit in plan["paths"]["a"]] == ["near", "far"]
ablations = ["--no-refine", "--no-quitting", "--no-team-rewards"]
cbga("plan", MISSION, "--algorithm", "cbba", *ablations, "--plot", "plan.png")
assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
cbga("plan", MISSION, "--loss", 2, status=2)

trouble = ["--fail", "b@2", "--fail-task", "near:1", "--loss", 0.1, "--seed", 1]
record = json.loads(cbga("simulate", MISSION, "--json", *trouble, "--record", "flight.json"))
assert record == json.loads(Path("flight.json").read_text())
assert record["lost"] == ["b"] and record["tasks"]["far"]["status"] == "done"
assert "action_failed" in [event["kind"] for event in record["events"]]
cbga("simulate", MISSION, "--fail", "a@1", "--fail", "b@1", status=1)

assert cbga("report", "flight.json").strip() == "flight.html" and Path("flight.html").exists()

Path("masts.csv").write_text("name,lat,lon\nmast,47.3982,8.5462\n")
fleet = ["--agents", 2, "--speed", 7, "--equipment", "camera", "--endurance", 600]
site = ["--home", 47.3979, 8.5462, "--home-alt", 488, "--altitude", 12]
rules = ["--range", 200, "--separation", 4]
mission = json.loads(cbga("import", "masts.csv", "--json", *fleet, *site, *rules))
assert [agent["speed"] for agent in mission["agents"]] == [7, 7]
assert [(task["id"], task["position"][2]) for task in mission["tasks"]] == [("mast", 12)]
assert (mission["comms"]["range"], mission["flight"]["separation"]) == (200, 4)

cbga("keygen", "swarm.key")
cbga("keygen", "swarm.key", status=2)
print("ok")
