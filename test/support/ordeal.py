"""The mishaps that can be done to a flight. Each that can end returns the function that ends it."""

import contextlib
import json
import math

from cbga_ros import InputError
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.journal import JournalState
from cbga_ros.swarm.orders import Order
from support.mishap_missions import ITEMS, draw_place
from support.mishap_orders import standing_order
from support.setbacks import SLOW_M_S, Loss, Setback

ENDS_AFTER_S = [0.3, 1, 2.5, 6, 15, 40]
OPERATOR_REACTS_S = 2.0
BATTERY_RESERVE = 0.2
TOUCHING_DOWN_M = 2.0


class JournalInMemory:
    """Outlives a node, as the file does."""

    def __init__(self):
        self.recovered = JournalState()

    def save(self, state):
        self.recovered = state


class Ordeal:
    """One flight, with what was done to it."""

    def __init__(self, simulation, rng, payloads, orders=()):
        """`orders` are those that the simulation's operator gives."""
        self.simulation = simulation
        self.rng = rng
        self.payloads = payloads
        self.orders = orders
        self.log = []
        self.setbacks = []
        self.added_agents = []
        self.first_knowers = {}  # by added task: the UAV that was told, and when
        self.cancelled = set()
        self.unguided = set()
        self.handed_back_s = {}
        self.dead_nodes = set()
        self.draining = set()
        self.reserve_reached_s = {}  # by UAV whose battery drains fast
        self.height_errors_m = {}  # by UAV and time
        self._known_errors_m = {}
        self._joining = {}
        self._paths_at_start = {}  # by UAV: its path when it last began a task
        self._events = []
        self._pending = []
        self._journals = {name: JournalInMemory() for name in simulation.aircraft}
        for name, journal in self._journals.items():
            simulation.start_node(name, journal)
        for order in orders:
            self._at(order.time_s, self._note_order, order)

    @property
    def time_s(self):
        return self.simulation.mission_time_s

    def plan(self, time_s, mishap):
        """Have it happen to one of the UAVs that are then at work."""
        self._at(time_s, self._strike, mishap)

    def before_step(self):
        self._watch_newcomers()
        self._watch_heights()
        for due in [due for due in self._pending if due[0] <= self.time_s]:
            self._pending.remove(due)
            _, function, arguments = due
            function(*arguments)

    def note_event(self, event):
        """A payload that fails or overruns sets its team back, by a time that nobody knew."""
        self._events.append(event)
        craft = self.simulation.aircraft.get(event.uav)
        if event.kind == "task_started":
            self._paths_at_start[event.uav] = (event.task, *self._path(craft))
        if event.kind == "returning" and self._has_just_failed(event):
            self._set_back(craft, Loss.WORK)  # its payload would not let go of a load
        is_late = event.kind == "action_succeeded" and self.payloads.overruns(
            event.task, event.team
        )
        if is_late or event.kind == "action_failed":
            for name in event.team:
                path = self._paths_at_start.get(name, ())
                self.setbacks.append(Setback(name, Loss.TIME, event.time_s, path))

    def destroy(self, craft):
        self._set_back(craft, Loss.VOICE)
        self.simulation.destroy(craft.spec.id)

    def kill_node(self, craft):
        name = craft.spec.id
        setback = self._lose_guidance(craft, Loss.VOICE)
        self.dead_nodes.add(name)
        craft.uav = None

        def restart():
            self.simulation.start_node(name, self._journals[name])
            self._hand_back_soon(craft, setback)

        return restart

    def pilot_lands(self, craft):
        setback = self._lose_guidance(craft, Loss.WORK)
        craft.vehicle.pilot_selects(Mode.LAND)

        def let_go():
            if not craft.vehicle.armed:  # PX4 does not arm in Land mode
                craft.vehicle.pilot_selects(Mode.HOLD)
            self._hand_back_soon(craft, setback)

        return let_go

    def lose_position(self, craft):
        setback = self._lose_guidance(craft, Loss.WORK)
        craft.vehicle.estimator.valid = False

        def regain():
            craft.vehicle.estimator.valid = True
            self._hand_back_soon(craft, setback)

        return regain

    def slow_down(self, craft):
        setback, motion = self._set_back(craft, Loss.SPEED), craft.vehicle.motion
        self.draining.discard(craft.spec.id)
        was_m_s, motion.max_speed_m_s = motion.max_speed_m_s, SLOW_M_S

        def speed_up():
            motion.max_speed_m_s = max(motion.max_speed_m_s, was_m_s)
            if was_m_s > SLOW_M_S:
                setback.until_s = self.time_s

        return speed_up

    def drain_battery(self, craft):
        """The reading falls under the reserve. In the air, that must end the flight."""
        vehicle = craft.vehicle
        setback = self._set_back(craft, Loss.TIME if craft.spec.swaps else Loss.WORK)
        was_armed, was_fraction = vehicle.armed, vehicle.battery_fraction
        vehicle.battery_fraction = BATTERY_RESERVE - 0.01
        vehicle.battery_s = max(vehicle.battery_s, 600)

        def recover():
            vehicle.battery_fraction = max(vehicle.battery_fraction, was_fraction)
            if not was_armed:
                setback.until_s = self.time_s

        return recover

    def drain_fast(self, craft):
        name, vehicle = craft.spec.id, craft.vehicle
        if vehicle.battery_fraction <= 0.9:
            return None
        self._set_back(craft, Loss.TIME)
        self.draining.add(name)
        was_s, vehicle.battery_s = vehicle.battery_s, self.rng.uniform(100, 180)
        if vehicle.armed and not craft.spec.swaps:
            left_s = (vehicle.battery_fraction - BATTERY_RESERVE) * vehicle.battery_s
            self.reserve_reached_s[name] = self.time_s + left_s

        def ease():
            vehicle.battery_s = was_s
            if not self._has_said(name, "returning"):
                self.reserve_reached_s.pop(name, None)

        return ease

    def reset_estimate(self, craft):
        craft.vehicle.reset_estimate((3.0, -2.0, 0.0))
        return lambda: craft.vehicle.reset_estimate((-3.0, 2.0, 0.0))

    def drift_in_height(self, craft):
        """By up to what PX4 accepts."""
        estimator = craft.vehicle.estimator
        if not craft.vehicle.armed or craft.spec.id in self.height_errors_m:
            return None
        self.height_errors_m[craft.spec.id] = {}
        estimator.drift((0, 0, self.rng.uniform(-5, 5)), self.rng.uniform(30, 60))
        return lambda: estimator.drift((0, 0, -estimator.error_m[2]), 30)

    def err_in_position(self, _):
        errors_m = {}
        for name, craft in self.simulation.aircraft.items():
            if name not in self.height_errors_m and craft.vehicle.armed:
                east_m, north_m = self.rng.uniform(-0.4, 0.4), self.rng.uniform(-0.4, 0.4)
                craft.vehicle.estimator.drift((east_m, north_m, 0.0), 10)
                errors_m[name] = craft.vehicle.estimator, east_m, north_m

        def drift_back():
            for name, (estimator, east_m, north_m) in errors_m.items():
                if name not in self.height_errors_m:
                    estimator.drift((-east_m, -north_m, 0.0), 10)

        return drift_back

    def blow(self, _):
        def set_wind(wind_m_s=(0.0, 0.0)):
            for craft in self.simulation.aircraft.values():
                craft.vehicle.motion.wind_m_s = wind_m_s

        set_wind((self.rng.uniform(-3, 3), self.rng.uniform(-3, 3)))
        return set_wind

    def unplug_payload(self, craft):
        setback = self._set_back(craft, Loss.PAYLOAD)
        craft.payload.is_connected = False

        def plug_in():
            craft.payload.is_connected = True
            setback.until_s = self.time_s

        return plug_in

    def add_task(self, craft):
        name = f"extra{len(self.first_knowers)}"
        definition = {"id": name, "position": draw_place(self.rng), "duration": 2}
        with contextlib.suppress(InputError):  # outside the fence
            craft.uav.add_task(json.dumps(definition))
            self.first_knowers[name] = craft.spec.id, self.time_s

    def keep_out(self, craft):
        """Half of them come down on a UAV, or just ahead of it."""
        name, (east, north, _) = f"zone{len(self.log)}", draw_place(self.rng)
        if self.rng.random() < 0.5:
            east, north = (axis + self.rng.uniform(-15, 15) for axis in craft.vehicle.position[:2])
        wide, long = self.rng.uniform(4, 20), self.rng.uniform(4, 20)
        corners = [(-wide, -long), (wide, -long), (wide, long), (-wide, long)]
        boundary = [[east + across, north + along] for across, along in corners]
        craft.uav.keep_out(json.dumps({"id": name, "boundary": boundary}))
        for each in self.simulation.aircraft.values():
            self._set_back(each, Loss.TIME)

        def lift():
            if craft.uav:
                craft.uav.lift_keep_out(name)

        return lift

    def cancel_task(self, craft):
        name = self.rng.choice(self.simulation.mission.tasks).id
        if craft.uav.task_states()[name] != "done":
            craft.uav.cancel_task(name)
            self.cancelled.add(name)

    def join(self, _):
        name, pad = f"late{len(self.added_agents)}", (45.0 + 8 * len(self.added_agents), -10.0, 0.0)
        spec = AgentSpec(name, pad, pad, 5.0, frozenset(ITEMS))
        self.added_agents.append(spec)
        self.simulation.join(spec)
        self._journals[name] = JournalInMemory()
        self.simulation.start_node(name, self._journals[name])
        absence = Setback(name, Loss.VOICE, from_s=0.0)
        self.setbacks.append(absence)
        self._joining[name] = absence, self.time_s + 400

    def _at(self, time_s, function, *arguments):
        self._pending.append((time_s, function, arguments))

    def _strike(self, mishap):
        working = [c for c in self.simulation.aircraft.values() if c.uav and not c.uav.finished]
        if working:
            craft = self.rng.choice(working)
            label = f"{mishap.__name__} {craft.spec.id}"
            self.log.append(f"{self.time_s:.1f} s: {label}")
            end = mishap(self, craft)
            if end and self.rng.random() < 0.5:
                self._at(self.time_s + self.rng.choice(ENDS_AFTER_S), self._end, end, craft, label)

    def _end(self, end, craft, label):
        if craft.spec.id in self.simulation.aircraft:
            self.log.append(f"{self.time_s:.1f} s: end of {label}")
            end()

    def _set_back(self, craft, loss):
        setback = Setback(craft.spec.id, loss, self.time_s, self._path(craft))
        self.setbacks.append(setback)
        return setback

    def _lose_guidance(self, craft, loss):
        self.unguided.add(craft.spec.id)
        self.handed_back_s.pop(craft.spec.id, None)
        return self._set_back(craft, loss)

    def _hand_back_soon(self, craft, setback):
        self._at(self.time_s + OPERATOR_REACTS_S, self._hand_back, craft, setback)

    def _hand_back(self, craft, setback):
        """The operator gives `resume ID`, unless it is meant to stop or has come down."""
        name, vehicle = craft.spec.id, craft.vehicle
        is_sound = name in self.simulation.aircraft and craft.uav and vehicle.estimator.valid
        is_stopped = standing_order(self.orders, name, self.time_s) != "resume"
        ground_m = vehicle.terrain.height_m(*vehicle.position[:2]) if vehicle.terrain else 0.0
        is_up = vehicle.position[2] - ground_m > TOUCHING_DOWN_M
        has_left = vehicle.armed or self._has_said(name, "took_off")
        if is_sound and not is_stopped and (is_up or not has_left):
            self.log.append(f"{self.time_s:.1f} s: resume {name}")
            craft.uav.order(Order.RESUME, name)
            setback.until_s = self.handed_back_s[name] = self.time_s

    def _note_order(self, order):
        self.log.append(f"{order.time_s:.1f} s: {order.command}")
        names = {*self.simulation.aircraft, *(f"late{k}" for k in range(MOST_MISHAPS))}
        for name in sorted(names):
            if standing_order(self.orders, name, order.time_s) != "resume":
                later_s = (other.time_s for other in self.orders if other.time_s >= order.time_s)
                freed_s = (t for t in later_s if standing_order(self.orders, name, t) == "resume")
                path = self._path(self.simulation.aircraft.get(name))
                until_s = min(freed_s, default=math.inf)
                self.setbacks.append(Setback(name, Loss.WORK, order.time_s, path, until_s))

    def _snapshot(self, craft):
        return craft.uav.snapshot(self.simulation.now_s + craft.clock_offset_s)

    def _path(self, craft):
        return tuple(self._snapshot(craft).path) if craft and craft.uav else ()

    def _has_just_failed(self, event):
        failures = (e for e in self._events if (e.kind, e.uav) == ("action_failed", event.uav))
        return "let go" in event.text and any(e.time_s > event.time_s - 1 for e in failures)

    def _has_said(self, name, kind):
        return any(event.uav == name and event.kind == kind for event in self._events)

    def _watch_newcomers(self):
        for name, (absence, give_up_s) in list(self._joining.items()):
            craft = self.simulation.aircraft.get(name)
            if not (craft and craft.uav):
                continue
            if self._snapshot(craft).mission_time_s is not None:
                absence.until_s = self.time_s
                del self._joining[name]
            elif self.time_s > give_up_s:
                craft.uav = None  # it hears nobody and rightly stays down, so it is switched off

    def _watch_heights(self):
        for name, errors_m in self.height_errors_m.items():
            if craft := self.simulation.aircraft.get(name):
                error_m, place = craft.vehicle.estimator.error_m[2], craft.vehicle.position
                if not craft.vehicle.armed and math.dist(place, craft.spec.position) < 3:
                    self._known_errors_m[name] = error_m  # the height of its pad is known
                errors_m[round(self.time_s, 1)] = error_m - self._known_errors_m.get(name, 0)


MOST_MISHAPS = 3
MISHAPS = [
    *[Ordeal.destroy] * 3,
    *[Ordeal.kill_node] * 3,
    *[Ordeal.lose_position] * 2,
    Ordeal.drift_in_height,
    Ordeal.err_in_position,
    Ordeal.blow,
    Ordeal.drain_fast,
    Ordeal.pilot_lands,
    Ordeal.slow_down,
    Ordeal.drain_battery,
    Ordeal.reset_estimate,
    Ordeal.add_task,
    Ordeal.cancel_task,
    Ordeal.join,
    *[Ordeal.keep_out] * 3,
]
