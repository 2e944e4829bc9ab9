"""A UAV's vehicle in the world: one of PX4's models, which can take photos if it has a camera.

The model's own camera streams on as it does without us. Photos come from a copy of it in the same
place, which renders only when it is triggered, and so costs next to nothing.
"""

import copy
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cbga_ros.geometry.points import Point
from cbga_ros.processes.network import names
from cbga_ros.processes.simulators.gazebo import sdf

_ALL_FLAGS = 0xFFFFFFFF
_TRIGGER_LOOKS_HZ = 20
_LINK_MASS_KG, _LINK_INERTIA_KG_M2 = 1e-4, 1e-8  # next to nothing, but a link must have some


@dataclass(frozen=True)
class Camera:
    """A model's camera, and the name of the link that carries it."""

    link: str
    sensor: ET.Element


def model_name(uav: str) -> str:
    """The name of a UAV's vehicle in the Gazebo world."""
    return f"vehicle_{names.ros_name(uav)}"


def photo_topic(uav: str) -> str:
    """Gazebo's topic of a UAV's photos."""
    return f"/{model_name(uav)}/photo"


def trigger_topic(uav: str) -> str:
    """Gazebo's topic on which any message has a photo taken."""
    return f"{photo_topic(uav)}/trigger"


def find_camera(models: Path, model: str) -> Camera | None:
    """The camera with the most pixels, of a model in that folder or of the parts it merges."""
    cameras = _cameras(models, model)
    return max(cameras, key=lambda c: int(c.sensor.findtext(".//width") or 0), default=None)


def _cameras(models: Path, model: str) -> Iterator[Camera]:
    if not (path := models / model / "model.sdf").is_file():
        return
    root = sdf.read(path)
    for link in root.iterfind("model/link"):
        for sensor in link.iterfind("sensor[@type='camera']"):
            yield Camera(link.get("name", ""), sensor)
    for uri in root.iterfind("model/include[@merge='true']/uri"):
        yield from _cameras(models, (uri.text or "").strip().removeprefix("model://"))


def vehicle(uav: str, model: str, place: Point, camera: Camera | None) -> ET.Element:
    """What to add to a world, for a vehicle at that place in it."""
    include = sdf.element("include", uri=f"model://{model}")
    if camera is None:
        return sdf.set_children(include, name=model_name(uav), pose=sdf.pose(place))
    whole = sdf.set_children(ET.Element("model", name=model_name(uav)), pose=sdf.pose(place))
    include.set("merge", "true")
    joint = ET.Element("joint", name="photo_joint", type="fixed")
    sdf.set_children(joint, parent=camera.link, child="photo_link")
    whole.extend([include, _photo_link(uav, camera), joint])
    return whole


def _photo_link(uav: str, camera: Camera) -> ET.Element:
    link = ET.Element("link", name="photo_link")
    ET.SubElement(link, "pose", relative_to=camera.link).text = sdf.pose((0, 0, 0))
    inertial = sdf.element("inertial", mass=_LINK_MASS_KG)
    moments = dict.fromkeys(("ixx", "iyy", "izz"), _LINK_INERTIA_KG_M2)
    inertial.append(sdf.element("inertia", **moments))
    sensor = ET.Element("sensor", name="photo", type="camera")
    sdf.set_children(sensor, topic=photo_topic(uav), always_on=1, update_rate=_TRIGGER_LOOKS_HZ)
    sensor.extend(
        copy.deepcopy(child) for child in camera.sensor if child.tag in ("pose", "camera")
    )
    for lens in sensor.iterfind("camera"):
        sdf.set_children(
            lens,
            triggered="true",
            trigger_topic=trigger_topic(uav),
            visibility_mask=_ALL_FLAGS & ~sdf.MARK_FLAG,
        )
        for image in lens.iterfind("image"):
            sdf.set_children(image, format="R8G8B8")
    link.extend([inertial, sensor])
    return link
