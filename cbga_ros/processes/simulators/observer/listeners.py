"""What the observer does with Gazebo's messages."""

import io
import math
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from cbga_ros.files import replace_file
from cbga_ros.processes.children.mailbox import Mailbox
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.gazebo.vehicles import model_name
from cbga_ros.processes.simulators.observer.messages import image_in, poses_in, stamp_s_of

_POSE_EVERY_S = 0.09  # ten a second, as in a track, despite jitter
_RENDER_LIMIT_S = 5.0  # of simulated time, after which a trigger is taken to be lost
_JPEG_QUALITY = 90


class PoseLog:
    """Passes on the vehicles' true poses, in the fleet frame."""

    def __init__(self, uavs: Iterable[str], frame: WorldFrame, poses: Mailbox) -> None:
        self.time_s = -math.inf  # simulated, of the last that were passed on
        self._uavs = {model_name(uav): uav for uav in uavs}
        self._frame, self._poses = frame, poses

    def hear(self, message: bytes) -> None:
        """Take in the poses of all that can move."""
        if (time_s := stamp_s_of(message)) < self.time_s + _POSE_EVERY_S:
            return
        self.time_s, poses = time_s, {}
        for name, (x, y, z, *quaternion) in poses_in(message).items():
            if name in self._uavs:
                pose = (*self._frame.to_fleet((x, y, z)), *quaternion)
                poses[self._uavs[name]] = [round(value, 4) for value in pose]
        self._poses.put([round(time_s, 3), poses])


class Photographer:
    """Takes one vehicle's photos, one at a time, since Gazebo merges triggers that wait."""

    def __init__(self, trigger: Callable[[], None]) -> None:
        self._trigger = trigger
        # The first image takes seconds to render, so it is one that nobody wants.
        self._files: deque[Path | None] = deque([None])
        self._images: deque[bytes] = deque()
        self._triggered_s: float | None = None  # for the first of the files

    def ask(self, file: Path) -> None:
        """Have a photo taken, and saved there."""
        self._files.append(file)

    def hear(self, message: bytes) -> None:
        """Take in an image, on any thread."""
        self._images.append(message)

    def step(self, time_s: float) -> None:
        """Save the image that has come, and trigger the next."""
        while self._images:
            message = self._images.popleft()
            if self._triggered_s is None:
                continue  # somebody else has triggered it
            # A renderer that is still busy with an earlier moment answers with that.
            is_fresh, self._triggered_s = stamp_s_of(message) >= self._triggered_s, None
            if is_fresh and (file := self._files.popleft()):
                _save(message, file)
        if self._triggered_s is not None and time_s > self._triggered_s + _RENDER_LIMIT_S:
            self._triggered_s = None
            if file := self._files.popleft():
                print(f"Gazebo rendered no image for {file}")
        if self._triggered_s is None and self._files and time_s > -math.inf:
            self._triggered_s = time_s
            self._trigger()


def _save(message: bytes, file: Path) -> None:
    jpeg = io.BytesIO()
    image_in(message).save(jpeg, "JPEG", quality=_JPEG_QUALITY)
    try:
        file.parent.mkdir(exist_ok=True)
        replace_file(file, jpeg.getvalue())
        print(f"{file} was rendered at {stamp_s_of(message):.2f} s of simulated time")
    except OSError as error:
        print(f"cannot save {file}: {error.strerror}")
