"""Joins the station's watcher to real agents in virtual time, in place of ROS."""

import threading
from dataclasses import dataclass

from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.errors import SwarmError
from cbga_ros.sim.flying import Simulation
from cbga_ros.station.watch.link import StatusReport, Submission
from cbga_ros.station.watch.watcher import Watcher
from cbga_ros.swarm.dating import IncomingOrder
from cbga_ros.swarm.orders import Order, Ticket


@dataclass
class _Call:
    """Like a reliable request, it waits for its UAV to be in reach, unless it is withdrawn."""

    link: "SimulatedLink"
    uav: str
    work: object
    result: object = None

    def deliver(self):
        if self.work and self.link.reaches(self.uav):
            work, self.work = self.work, None
            self.result = work(self.link.simulation.aircraft[self.uav].uav)

    def answer(self):
        return self.result

    def withdraw(self):
        self.work = None


class SimulatedLink:
    """A station's `Link`, and the watcher that uses it."""

    def __init__(self, mission, knows_mission=True, **options):
        self.now_s, self.heard, self.calls, self.asked = 0.0, [], [], []
        self.unheard, self.unreached = set(), set()  # UAVs whose messages or services are cut off
        self.begin(mission, **options)
        self.watcher = Watcher(self, mission if knows_mission else None)

    def begin(self, mission, **options):
        """Another swarm takes the place of the one before."""
        self.simulation = Simulation(mission, **options)
        broadcast = self.simulation.radio.broadcast

        def overhear(message, *rest):
            if not isinstance(message, Bids) and message.envelope.sender not in self.unheard:
                self.heard.append(message)
            broadcast(message, *rest)

        self.simulation.radio.broadcast = overhear

    def step(self):
        self.simulation.step()
        self.now_s += 0.1
        for call in self.calls:
            call.deliver()
        self.calls = [call for call in self.calls if call.work]
        self.watcher.step(self.now_s)

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            self.step()
        return self.view()

    def until(self, condition, most_s=200):
        """Gives the first view of which it holds."""
        for _ in range(most_s * 2):
            if condition(view := self.run(0.5)):
                return view
        raise AssertionError(view)

    def view(self):
        """All of it, with the UAVs by id."""
        view = self.watcher.view("", 0.0, self.now_s)
        return view | {"uavs": {uav["id"]: uav for uav in view["uavs"]}}

    def command(self, service, subject=""):
        self.watcher.command(self.view()["flight"], service, subject)

    def reaches(self, uav):
        return uav in self.simulation.aircraft and uav not in self.unheard | self.unreached

    def receive(self):
        heard, self.heard = self.heard, []
        return heard

    def connect(self, uav, service):
        return True

    def submit(self, uav, service, subject):
        def work(agent):
            acts = {"add_task": agent.add_task, "cancel_task": agent.cancel_task}
            steady_s = self.now_s + self.simulation.aircraft[uav].clock_offset_s
            try:
                if service in acts:
                    return Submission(acts[service](subject))
                order = IncomingOrder.read(subject, steady_s)
                if order.asks_for_clock:
                    return Submission("", clock=repr(steady_s))
                ticket = Ticket(order.id, steady_s - order.given_at_s)
                return Submission(agent.order(Order(service), order.target, ticket))
            except InputError as refusal:
                return Submission("", str(refusal))

        return self._call(uav, service, work)

    def status(self, uav, receipt, *, with_tasks):
        def work(agent):
            now_s = self.simulation.now_s + self.simulation.aircraft[uav].clock_offset_s
            own, lost = (
                agent.snapshot(now_s),
                [p.uav for p in agent.swarm(now_s) if p.presumed_lost],
            )
            try:
                acknowledged = agent.acknowledged(receipt)[0]
            except InputError:
                acknowledged = []
            states = agent.task_states() if with_tasks else {}
            return StatusReport(own.path, own.problem, lost, states, acknowledged)

        return self._call(uav, "tasks" if with_tasks else "status", work)

    def incidents(self, uav):
        return self._call(uav, "incidents", lambda agent: agent.incidents())

    def added(self, uav, first):
        return self._call(uav, "added", lambda agent: agent.added_tasks()[first:][:1])

    def fetch(self):
        assert threading.current_thread() is not threading.main_thread()
        return self.simulation.mission

    def load(self, mission, progress):
        raise SwarmError("a simulation keeps its mission")

    def why_silent(self):
        return "No UAV is heard."

    def _call(self, uav, service, work):
        self.asked.append(service)
        self.calls.append(_Call(self, uav, work))
        return self.calls[-1]
