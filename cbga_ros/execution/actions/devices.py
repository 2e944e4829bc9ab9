"""Watches whether the devices that this UAV's tasks need are there."""

from dataclasses import replace

from cbga_ros.mission.model import AgentSpec, Device
from cbga_ros.payload.interface import Payload
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import FactLog

_ADVICE = {
    Device.PAYLOAD: "start its node",
    Device.CAMERA: "set TRIG_MODE to 4",
    Device.GRIPPER: "stock firmware has none, so build PX4 with payload_deliverer "
    "(before 1.16, also set PD_GRIPPER_EN to 1)",
}


class DeviceWatch:
    """Asks only after devices that some task, which this UAV could take, has a use for."""

    def __init__(self, me: AgentSpec, payload: Payload, facts: FactLog, events: EventLog) -> None:
        self._me, self._payload = replace(me, lacks=0), payload
        self._facts, self._events = facts, events
        self._needed: list[Device] = []
        self._task_count = 0
        self.lacks = 0  # bits of `Device`
        self.awaited = ""  # the title of one of which it is too early to say

    @property
    def problem(self) -> str:
        """What is missing, as part of a sentence; or ""."""
        return "; ".join(_absence(device) for device in self._needed if device & self.lacks)

    def step(self, now_s: float) -> None:
        """Call each tick."""
        tasks = self._facts.tasks
        if self._task_count != len(tasks):
            self._task_count = len(tasks)
            self._needed = sorted(
                {t.action.device for t in tasks.values() if t.action and t.admits(self._me)}
            )
        self.awaited = ""
        for device in self._needed:
            is_present = self._payload.is_present(device)
            if is_present is None:
                self.awaited = device.title
            elif is_present == bool(device & self.lacks):
                self.lacks ^= int(device)
                if is_present:
                    self._events.report(now_s, EventKind.PAYLOAD_BACK, device.title)
                else:
                    self._events.report(now_s, EventKind.WARNING, _absence(device))


def _absence(device: Device) -> str:
    return f"{device.title} is absent, so it takes no task that needs it: {_ADVICE[device]}"
