"""Makes chosen tasks fail, whichever device does their action."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from cbga_ros.mission.model import Device
from cbga_ros.payload.interface import Payload, PayloadRequest, Report


@dataclass(frozen=True)
class FailingPayload:
    """Turns the successes of another payload into failures."""

    payload: Payload
    attempts: Mapping[str, float]  # by task, how many of its first attempts fail

    def is_present(self, device: Device) -> bool | None:
        return self.payload.is_present(device)

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> Sequence[Report]:
        return [
            replace(report, success=False, reason="a simulated failure of its payload")
            if report.success
            and report.request.attempt <= self.attempts.get(report.request.task, 0)
            else report
            for report in self.payload.step(wanted, is_flown, now_s)
        ]
