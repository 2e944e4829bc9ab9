"""The example for other robots: real nodes, and stand-ins that drive to goals."""

import contextlib
import json
import math
import subprocess
import sys
import time

import numpy as np
import pytest

from support.swarm import PATIENCE_S, ROOT, until

rclpy = pytest.importorskip("rclpy")
pytestmark = pytest.mark.usefixtures("ros_domain")

SPEED_M_S = 10.0
CLOCKS_DIFFER_S = 0.3  # a report's way from a node to this test, on a busy computer
MISSION = {
    "flight": {"leg_margin": 0, "separation": 0.5},
    "agents": [
        {"id": "rover", "position": [10, 0], "speed": 10, "equipment": ["arm"]},
        {"id": "drone", "position": [0, 5], "speed": 10, "equipment": ["camera"]},
    ],
    "tasks": [
        {"id": "look", "position": [0, 12, 3], "equipment": ["camera"], "window": [2, None]},
        {"id": "dig", "position": [12, 3], "equipment": ["arm"], "duration": 1, "after": ["look"]},
        {"id": "lift", "position": [6, 9, 2], "agents": 2, "duration": 1, "after": ["dig"]},
    ],
}


class StandIn:
    """Has the topics and the QoS of nav2 or of MAVROS, and its own frame of odometry."""

    def __init__(self, node, name, origin, yaw_deg=0.0, *, is_mavros=False):
        from geometry_msgs.msg import PoseStamped
        from nav_msgs.msg import Odometry
        from rclpy.qos import qos_profile_sensor_data

        topics, qos, self.frame = ("odom", "goal_pose"), 10, "odom"
        if is_mavros:
            topics = ("mavros/local_position/odom", "mavros/setpoint_position/local")
            qos, self.frame = qos_profile_sensor_data, "map"
        self.goals, self.track, self.is_stuck = [], [], False
        self._outlet = node.create_publisher(Odometry, f"/{name}/{topics[0]}", qos)
        node.create_subscription(PoseStamped, f"/{name}/{topics[1]}", self.goals.append, qos)
        node.create_timer(0.05, self._move)
        cos, sin = math.cos(math.radians(yaw_deg)), math.sin(math.radians(yaw_deg))
        self._axes, self._origin = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]), origin
        self._at, self._odometry = np.zeros(3), Odometry()
        self._odometry.header.frame_id = self.frame

    def _move(self):
        if self.goals and not self.is_stuck:
            goal = self.goals[-1].pose.position
            way = np.array([goal.x, goal.y, goal.z]) - self._at
            self._at += way * min(1, 0.05 * SPEED_M_S / max(np.linalg.norm(way), 1e-9))
        at = self._odometry.pose.pose.position
        at.x, at.y, at.z = map(float, self._at)
        self.track.append((time.monotonic(), self._origin + self._axes @ self._at))
        self._outlet.publish(self._odometry)

    def is_at(self, place):
        return math.dist(self.track[-1][1], place) < 0.01

    def times_at(self, place):
        return [time_s for time_s, at in self.track if math.dist(at, place) <= 0.501]


def command(folder, document, name, *parameters):
    (folder / "mission.json").write_text(json.dumps(document))
    words = [sys.executable, ROOT / "config/examples/robot_node.py", "--ros-args"]
    words += ["-r", f"__ns:=/{name}", "-p", f"mission:={folder / 'mission.json'}"]
    return words + [word for parameter in parameters for word in ("-p", parameter)]


class Yard:
    """A rover that starts facing north, and a drone, each with the example's node."""

    def __init__(self, cleanup, folder, document):
        from rclpy.executors import SingleThreadedExecutor
        from std_msgs.msg import String

        from cbga_ros.ros.session import best_effort

        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        cleanup.callback(context.shutdown)
        node = rclpy.create_node("stand_ins", context=context)
        cleanup.callback(node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self.rover = StandIn(node, "rover", (10, 0, 0), yaw_deg=90)
        self.drone = StandIn(node, "drone", (0, 5, 0), is_mavros=True)
        self.outcomes, self.zero_s = {}, math.inf
        node.create_subscription(String, "/robots/reports", self._read, best_effort(50))
        self._nodes = []
        choices = {"rover": "odom_origin:=[10.0, 0.0, 0.0, 90.0]", "drone": "navigator:=mavros"}
        for name, choice in choices.items():
            process = subprocess.Popen(command(folder, document, name, choice))
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
            self._nodes.append(process)

    def _read(self, message):
        report = json.loads(message.data)
        self.outcomes |= report["outcomes"]
        if report["time"] is not None:
            self.zero_s = min(self.zero_s, time.monotonic() - report["time"])

    def await_that(self, condition, what):
        def has_come():
            assert all(process.poll() is None for process in self._nodes)
            self._executor.spin_once(timeout_sec=0.05)
            return condition()

        until(has_come, what, every_s=0)


def test_a_rover_and_a_drone_keep_to_teams_prerequisites_windows_and_durations(tmp_path):
    with contextlib.ExitStack() as cleanup:
        yard = Yard(cleanup, tmp_path, MISSION)
        rover, drone = yard.rover, yard.drone
        yard.await_that(lambda: len(yard.outcomes) == 3, "all the tasks")
        yard.await_that(lambda: rover.is_at((10, 0, 0)) and drone.is_at((0, 5, 2)), "the way home")

    assert {outcome["status"] for outcome in yard.outcomes.values()} == {"done"}
    look, dig = drone.times_at((0, 12, 3)), rover.times_at((12, 3, 0))
    lift = drone.times_at((5, 9, 2)), rover.times_at((7, 9, 0))
    window_opens_s = yard.zero_s + 2 - CLOCKS_DIFFER_S
    assert dig[0] < look[-1] and look[-1] >= window_opens_s
    assert dig[-1] >= max(window_opens_s, look[0]) + 1
    assert min(times[-1] for times in lift) - max(times[0] for times in lift) >= 0.9
    assert len(rover.goals) == 3  # each once
    assert len(drone.goals) > 2 * (drone.track[-1][0] - yard.zero_s)  # PX4 needs over 2 Hz
    for robot in (rover, drone):
        assert {goal.header.frame_id for goal in robot.goals} == {robot.frame}


def test_a_task_whose_team_is_not_whole_in_time_is_skipped_and_so_is_what_follows(tmp_path):
    tasks = [
        {"id": "lift", "position": [5, 4, 2], "agents": 2, "window": [0, 2]},
        {"id": "check", "position": [5, 9, 2], "equipment": ["camera"], "after": ["lift"]},
    ]
    with contextlib.ExitStack() as cleanup:
        yard = Yard(cleanup, tmp_path, MISSION | {"tasks": tasks})
        yard.rover.is_stuck = True
        yard.await_that(lambda: len(yard.outcomes) == 2, "both outcomes")
    assert {name: outcome.get("reason") for name, outcome in yard.outcomes.items()} == {
        "lift": "its window has closed",
        "check": "a prerequisite was skipped",
    }


@pytest.mark.parametrize(
    ("more", "parameter", "cause"),
    [
        ({"route": [[9, 9, 5]]}, "id:=rover", "sweep: this node can only stay at a place"),
        ({}, "odom_origin:=[0, 0, 0, 90]", "odom_origin"),
    ],
)
def test_what_it_cannot_do_is_refused(tmp_path, more, parameter, cause):
    document = MISSION | {"tasks": [{"id": "sweep", "position": [0, 0, 5], **more}]}
    argv = command(tmp_path, document, "rover", parameter)
    result = subprocess.run(argv, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 2 and cause in result.stderr
