#!/usr/bin/env python3
"""Shares a mission among robots that navigate by themselves. docs/algorithms.md has its limits.

Run one in each robot's namespace, beside nav2 or, with `-p navigator:=mavros`, MAVROS:

    python3 robot_node.py --ros-args -r __ns:=/rover1 -p mission:=yard.yaml -p id:=rover1
"""

import contextlib
import json
import math
import sys
import zlib
from typing import Any, NamedTuple

import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String, UInt8MultiArray

from cbga_ros import Allocator, Booking, InputError, load_mission

TOPICS = {  # odometry, and goals
    "nav2": ("odom", "goal_pose"),
    "mavros": ("mavros/local_position/odom", "mavros/setpoint_position/local"),
}
BEST_EFFORT = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
STEP_S = 0.1
BLIND_S = 1.0  # after so long a gap in its odometry, a robot may have been anywhere
STUCK_S = 30.0  # nav2 answers no goal, so one is repeated if the robot stands still this long

Point = tuple[float, float, float]


class Stay(NamedTuple):
    """The time for which a robot has been at its goal without a break."""

    since_s: float
    until_s: float


class Navigator:
    """Sends goals to nav2 or MAVROS, and follows the odometry. Its places are the mission's."""

    def __init__(self, node: Node, pad: Point, clock: Clock) -> None:
        kind = node.declare_parameter("navigator", "nav2").value
        origin = node.declare_parameter("odom_origin", [*pad, 0.0]).value
        if kind not in TOPICS or len(origin) != 4:
            raise InputError("navigator is nav2 or mavros; odom_origin is [east, north, up, yaw]")
        self.flies, self.origin, self.yaw_rad = kind == "mavros", origin, math.radians(origin[3])
        self.tolerance_m = node.declare_parameter("tolerance", 0.5).value
        self.node, self.clock, self.frame = node, clock, ""
        self.position: Point | None = None
        self.goal: Point | None = None
        self.stay: Stay | None = None
        self.moved_to, self.resend_at_s = pad, 0.0
        odometry_topic, goal_topic = TOPICS[kind]
        node.create_subscription(Odometry, odometry_topic, self.on_odometry, BEST_EFFORT)
        self.goals = node.create_publisher(PoseStamped, goal_topic, 1)  # reliable suits both

    def now_s(self) -> float:
        return float(self.clock.now().nanoseconds / 1e9)

    def on_odometry(self, message: Any) -> None:
        at, now_s = message.pose.pose.position, self.now_s()
        east, north = turned(at.x, at.y, self.yaw_rad)
        self.position = east + self.origin[0], north + self.origin[1], at.z + self.origin[2]
        self.frame = message.header.frame_id
        if not (self.goal and self.is_at(self.goal)):
            self.stay = None
        elif self.stay and now_s < self.stay.until_s + BLIND_S:
            self.stay = Stay(self.stay.since_s, now_s)
        else:
            self.stay = Stay(now_s, now_s)
        if self.stay or not self.is_at(self.moved_to):
            self.moved_to, self.resend_at_s = self.position, now_s + STUCK_S

    def is_at(self, place: Point) -> bool:
        axes = 3 if self.flies else 2
        here = self.position
        return here is not None and math.dist(here[:axes], place[:axes]) <= self.tolerance_m

    def go_to(self, goal: Point) -> None:
        """Call it at every step. PX4 needs a stream, but each message makes nav2 begin anew."""
        is_new = goal != self.goal
        if is_new:
            self.stay = None
        is_due = is_new or self.flies or self.now_s() > self.resend_at_s
        if not (is_due and self.goals.get_subscription_count()):
            return
        self.goal, self.resend_at_s = goal, self.now_s() + STUCK_S
        message = PoseStamped()
        message.header.frame_id = self.frame
        at = message.pose.position
        at.x, at.y = turned(goal[0] - self.origin[0], goal[1] - self.origin[1], -self.yaw_rad)
        if self.flies:  # for nav2 the stamp stays 0, which means the newest transform
            message.header.stamp = self.node.get_clock().now().to_msg()
            at.z = goal[2] - self.origin[2]
        self.goals.publish(message)


class Robot(Node):
    """Agrees on a plan, and then visits its tasks in order.

    Each robot keeps reporting all that it knows, so a lost report does no harm. The first member
    of each team judges its task from those reports, and the others wait for that outcome.
    """

    def __init__(self) -> None:
        super().__init__("allocator")
        self.mission = load_mission(self.declare_parameter("mission", "mission.yaml").value)
        self.id = self.declare_parameter("id", self.get_namespace().strip("/")).value
        self.algorithm = self.declare_parameter("algorithm", "cbga").value
        self.spacing_m = self.declare_parameter("spacing", 2.0).value
        self.tasks = Allocator(self.mission, self.id, algorithm=self.algorithm).tasks  # it checks
        self.spec = next(agent for agent in self.mission.agents if agent.id == self.id)
        for task in self.tasks.values():
            if task.points[1:] or task.action or task.look_at or task.heading_deg is not None:
                raise InputError(f"{task.id}: this node can only stay at a place, facing any way")
        if self.spec.turnaround_s < math.inf:
            raise InputError(f"{self.id}: this node makes no stop for a battery")

        is_simulated = self.get_parameter("use_sim_time").value
        clock = self.get_clock() if is_simulated else Clock(clock_type=ClockType.STEADY_TIME)
        self.navigator = Navigator(self, self.spec.position, clock)
        self.allocator: Allocator | None = None  # made once the robot knows where it is
        self.path: tuple[Booking, ...] = ()
        self.plan = 0  # a checksum of the agreed schedule
        self.zero_s: float | None = None  # of mission time, by this robot's clock
        self.reports: dict[str, dict[str, Any]] = {}  # the newest of each robot
        self.outcomes: dict[str, dict[str, Any]] = {}  # by task
        self.warned: set[str] = set()
        self.bids_out = self.create_publisher(UInt8MultiArray, "/robots/bids", BEST_EFFORT)
        self.reports_out = self.create_publisher(String, "/robots/reports", BEST_EFFORT)
        self.create_subscription(UInt8MultiArray, "/robots/bids", self.on_bids, BEST_EFFORT)
        self.create_subscription(String, "/robots/reports", self.on_report, BEST_EFFORT)
        self.create_timer(STEP_S, self.step)

    def on_bids(self, message: Any) -> None:
        if self.allocator:
            self.allocator.receive(bytes(message.data))

    def on_report(self, message: Any) -> None:
        report = json.loads(message.data)
        if report["plan"] != self.plan or report["id"] == self.id:
            return
        self.reports[report["id"]] = report
        self.outcomes |= report["outcomes"]
        if self.zero_s is not None and report["time"] is not None:  # follow the first to start
            self.zero_s = min(self.zero_s, self.navigator.now_s() - report["time"])

    def step(self) -> None:
        if (position := self.navigator.position) is None:
            self.get_logger().info("waiting for odometry", throttle_duration_sec=10)
            return
        if self.allocator is None:
            self.allocator = Allocator(
                self.mission, self.id, position=position, algorithm=self.algorithm
            )
        for packet in self.allocator.step():
            self.bids_out.publish(UInt8MultiArray(data=packet))
        for problem in set(self.allocator.problems) - self.warned:
            self.warned.add(problem)
            self.get_logger().warning(problem)
        if self.zero_s is not None:
            self.follow_path(self.zero_s)
        elif self.allocator.agreed:
            self.start_with_the_others(self.allocator)

    def start_with_the_others(self, allocator: Allocator) -> None:
        plan = zlib.crc32(repr(allocator.schedule).encode())
        if plan != self.plan:
            self.plan, self.reports = plan, {}
        self.report(time_s=None)
        if len(self.reports) == len(self.mission.agents):
            allocator.start()
            self.path, self.zero_s = allocator.path, self.navigator.now_s()
            left_out = self.tasks.keys() - {booking.task for booking in allocator.schedule}
            path = [booking.task for booking in self.path]
            self.get_logger().info(f"my path: {path}; on no path: {sorted(left_out)}")

    def follow_path(self, zero_s: float) -> None:
        navigator, time_s = self.navigator, self.navigator.now_s() - zero_s
        booking = next((b for b in self.path if b.task not in self.outcomes), None)
        if booking is None:
            if last := navigator.goal:  # an aircraft keeps its height, and does not land
                navigator.go_to((*self.spec.end[:2], last[2]) if self.spec.end else last)
            self.report(time_s)
            return
        east, north, up = self.tasks[booking.task].position
        place_in_row = booking.team.index(self.id) - (len(booking.team) - 1) / 2
        navigator.go_to((east + place_in_row * self.spacing_m, north, up))
        stay = navigator.stay and Stay(*(at_s - zero_s for at_s in navigator.stay))
        if stay and booking != self.path[0]:  # two tasks at one place are done one after the other
            before = self.outcomes[self.path[self.path.index(booking) - 1].task]
            stay = stay._replace(since_s=max(stay.since_s, before["end"]))
        self.report(time_s, {booking.task: stay} if stay else {})
        if self.id == booking.team[0] and (outcome := self.judge(booking, time_s)):
            self.outcomes[booking.task] = outcome
            self.get_logger().info(f"{booking.task}: {json.dumps(outcome)}")

    def judge(self, booking: Booking, time_s: float) -> dict[str, Any] | None:
        """A task is done once its whole team has been there, at one time, for its duration."""
        task = self.tasks[booking.task]
        before = [self.outcomes.get(name, {}) for name in task.after]
        stays = [self.reports[member]["stays"].get(task.id) for member in booking.team]
        if any(outcome.get("status") == "skipped" for outcome in before):
            return {"status": "skipped", "reason": "a prerequisite was skipped", "end": time_s}
        if all(before) and all(stays):
            arrivals_s, seen_until_s = zip(*stays, strict=True)
            start_s = max(task.earliest_s, *arrivals_s, *(outcome["end"] for outcome in before))
            end_s = start_s + task.duration_s
            if start_s <= task.latest_s:
                done = {"status": "done", "team": booking.team, "start": start_s, "end": end_s}
                return done if min(seen_until_s) >= end_s else None
        if time_s > task.latest_s:
            return {"status": "skipped", "reason": "its window has closed", "end": time_s}
        return None

    def report(self, time_s: float | None, stays: dict[str, Stay] | None = None) -> None:
        self.reports[self.id] = {
            "id": self.id,
            "plan": self.plan,
            "time": time_s,
            "stays": stays or {},
            "outcomes": self.outcomes,
        }
        self.reports_out.publish(String(data=json.dumps(self.reports[self.id])))


def turned(x: float, y: float, angle_rad: float) -> tuple[float, float]:
    """That vector, turned anticlockwise."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return x * cos - y * sin, x * sin + y * cos


if __name__ == "__main__":
    rclpy.init()
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(Robot())
    except (InputError, ParameterException) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
