"""PX4's own camera trigger and gripper, as a `Payload`."""

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.camera import Px4Camera
from cbga_ros.autopilot.px4.gripper import Px4Gripper
from cbga_ros.autopilot.px4.gripper_search import GripperSearch
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.mission.model import Device, device_for
from cbga_ros.payload.interface import PayloadRequest, Report


class Px4Payload:
    """Its commands leave with the autopilot's, through `take_commands`."""

    def __init__(self, locator: Locator, *, has_acks: bool) -> None:
        """PX4 1.14 bridges no acks, so there every command is taken on trust."""
        self._has_acks = has_acks
        self._camera, self._gripper = Px4Camera(locator), Px4Gripper()
        self._gripper_search = GripperSearch()
        self._commands: list[px4.VehicleCommand] = []

    def is_present(self, device: Device) -> bool | None:
        """Whether that device answers; None while that is unknown."""
        if not self._has_acks:
            return True
        return (self._camera if device is Device.CAMERA else self._gripper_search).is_present()

    def hear(self, ack: px4.VehicleCommandAck) -> None:
        """Take any ack."""
        self._has_acks = True
        if ack.command == px4.Command.TRIGGER_CAMERA:
            self._camera.hear(ack)
        elif ack.command == px4.Command.GRIPPER and not self._gripper_search.takes(ack):
            self._gripper.hear(ack)

    def take_commands(self, status: px4.VehicleStatus, now_s: float) -> list[px4.VehicleCommand]:
        """What to send now, to the PX4 that has just sent `status`."""
        probes = [*self._camera.search(now_s), *self._gripper_search.probe(now_s)]
        commands, self._commands = [*self._commands, *probes], []
        for command in commands:
            command.target_system = command.source_system = status.system_id
            command.target_component = status.component_id
        return commands

    def step(self, wanted: PayloadRequest | None, is_flown: bool, now_s: float) -> list[Report]:
        """Commands that were not taken since the last step are dropped, as they would be late."""
        is_for_camera = wanted is not None and device_for(wanted.action) is Device.CAMERA
        shots, photos = self._camera.step(
            wanted if is_for_camera else None, now_s, is_flown=is_flown, has_acks=self._has_acks
        )
        moves, grips = self._gripper.step(
            None if is_for_camera else wanted, now_s, has_acks=self._has_acks
        )
        self._commands = [*shots, *moves]
        return [*photos, *grips]
