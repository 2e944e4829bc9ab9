"""The mishaps that can be done to a flight."""

import json
import math
import random
from dataclasses import dataclass, field

from cbga_ros import InputError
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.sim.flying import Simulation
from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.orders import Order
from support.mishap_missions import ITEMS, Payloads, draw_place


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
