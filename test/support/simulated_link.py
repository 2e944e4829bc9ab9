"""Joins the station's watcher to real agents in virtual time, in place of ROS."""

import threading
from dataclasses import dataclass, replace

from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.errors import SwarmError
from cbga_ros.sim.flying import Simulation
from cbga_ros.station.watch.link import StatusReport, Submission
from cbga_ros.station.watch.logbook import Logbook
from cbga_ros.station.watch.watcher import Request, Watcher
from cbga_ros.swarm.catching_up import page_of
from cbga_ros.swarm.commands import SUBMISSIONS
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

    def __init__(self, mission, knows_mission=True, logbook=None, **options):
        self.now_s, self.heard, self.calls, self.asked = 0.0, [], [], []
        self.unheard, self.unreached = set(), set()  # UAVs whose messages or services are cut off
        self.begin(mission, **options)
        self._logbook_path, self._logbook = logbook, None
        self.start_station(mission if knows_mission else None)

    def start_station(self, expected=None):
        """Another station takes the place of the one before, and reads its logbook."""
        self.end_station()
        self._logbook = Logbook(self._logbook_path, clock=lambda: self.now_s)
        self.heard, self.watcher = [], Watcher(self, expected, self._logbook)
        self.watcher.recall(self.now_s)

    def end_station(self):
        """What it has yet to deliver ends with it."""
        self.calls, self.watcher = [], None
        if self._logbook:
            self._logbook.close()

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
        self.step_swarm()
        if self.watcher:
            self.watcher.step(self.now_s)

    def step_swarm(self):
        self.simulation.step()
        self.now_s += 0.1
        for call in self.calls:
            call.deliver()
        self.calls = [call for call in self.calls if call.work]

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            self.step()
        return self.watcher and self.view()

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

    def command(self, service, subject="", **changes):
        request = Request(self.view()["flight"], service, subject, self.now_s, self.now_s)
        self.watcher.command(replace(request, **changes), self.now_s)

    def reaches(self, uav):
        return uav in self.simulation.aircraft and uav not in self.unheard | self.unreached

    def receive(self):
        heard, self.heard = self.heard, []
        return heard

    def connect(self, uav, service):
        return True

    def submit(self, uav, service, subject):
        def work(agent):
            steady_s = self.now_s + self.simulation.aircraft[uav].clock_offset_s
            try:
                if service in SUBMISSIONS:
                    receipt = getattr(agent, service)(subject)
                    return Submission(receipt, remarks=agent.remarks(receipt))
                order = IncomingOrder.read(subject, steady_s)
                if order.asks_for_clock:
                    return Submission("", clock=repr(steady_s))
                ticket = Ticket(order.id, steady_s - order.given_at_s)
                return Submission(agent.order(Order(service), order.target, ticket))
            except InputError as refusal:
                return Submission("", str(refusal))

        return self._call(uav, service, work)

    def status(self, uav, receipt):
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
            return StatusReport(own.path, own.problem, own.finished, lost, acknowledged)

        return self._call(uav, "status", work)

    def facts(self, uav, buckets, place):
        return self._call(uav, "facts", lambda agent: page_of(agent.known_facts(), buckets, place))

    def timetable(self, uav):
        return self._call(uav, "timetable", lambda agent: agent.timetable())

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
