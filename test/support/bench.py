"""A built-in vehicle on a test bench, flown by hand or by an Autopilot."""

import math

from cbga_ros.autopilot.interface import Action, Control, Setpoint
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from cbga_ros.mission.model import GeoPoint
from cbga_ros.sim.vehicle.quadcopter import Vehicle

ORIGIN = GeoPoint(47.4, 8.5, 490.0)
PAD = (30.0, -20.0, 0.0)
ALOFT = (30.0, -20.0, 10.0)
STILL = (0.0, 0.0, 0.0)
SYSTEM_ID = 3
HEARTBEAT = px4.OffboardControlMode()


class Bench:
    """Steps a vehicle, and keeps the latest of each kind of telemetry."""

    def __init__(self, step_s=0.1, pad=PAD, seed=0, wanders=False, **options):
        self.vehicle = Vehicle(pad, ORIGIN, system_id=SYSTEM_ID, seed=seed, **options)
        if not wanders:
            self.vehicle.estimator.max_velocity_error_m_s = 0.0
        self.now_s = 0.0
        self.step_s = step_s
        self.latest = {}

    @property
    def status(self):
        return self.latest[px4.VehicleStatus]

    @property
    def estimate(self):
        return self.latest[px4.VehicleLocalPosition]

    def tick(self, *inputs):
        for message in inputs:
            self.vehicle.receive(message, self.now_s)
        self.now_s += self.step_s
        telemetry = self.vehicle.step(self.now_s)
        self.latest.update((type(message), message) for message in telemetry)
        return telemetry

    def stream(self, seconds, *inputs, until=lambda: False):
        """Repeat the inputs, and return the seconds that passed."""
        began_s = self.now_s
        while self.now_s - began_s < seconds - 1e-9 and not until():
            self.tick(*inputs)
        return self.now_s - began_s

    def command(self, command, *parameters, system=SYSTEM_ID):
        """Send one command, and return the result in its ack, if one came."""
        telemetry = self.tick(px4.VehicleCommand(command, system, 1, *parameters))
        return next((m.result for m in telemetry if isinstance(m, px4.VehicleCommandAck)), None)


class Flight(Bench):
    """The same with an Autopilot. `lose(message)` drops messages in either direction."""

    def __init__(self, origin=ORIGIN, pad=PAD, lose=lambda message: False, **options):
        super().__init__(pad=pad, **options)
        self.autopilot = Px4Autopilot(origin, pad)
        self.lose = lose

    @property
    def state(self):
        return self.autopilot.state(self.now_s)

    def run(self, seconds, action=Action.FLY, target=ALOFT, until=None):
        """Ask for the same thing for a while, and return all that the Autopilot sent."""
        sent, end_s = [], self.now_s + seconds
        while self.now_s < end_s - 1e-9 and self.state.control is not until:
            inputs = self.autopilot.step(action, Setpoint(target, STILL, STILL), self.now_s)
            sent += inputs
            for message in self.tick(*(m for m in inputs if not self.lose(m))):
                if not self.lose(message):
                    self.autopilot.receive(message, self.now_s)
        return sent

    def ready(self):
        self.run(10, Action.STAND_BY, until=Control.READY)
        assert self.state.control is Control.READY
        return self

    def aloft(self):
        self.ready().run(20)
        assert self.state.control is Control.FLYING
        assert math.dist(self.vehicle.position, ALOFT) < 0.6
        return self
