"""Our own definitions of PX4's messages are the same on the wire as px4_msgs release/1.16."""

import hashlib
import json
from pathlib import Path

import pytest

from cbga_ros.ros.px4 import releases
from support.ros import px4_layouts

FALLBACK = Path(__file__).parents[3] / "fallback"
TYPE_HASHES = {
    "BatteryStatus": "6e223662be66b8bc7f04a210f1c38c23206062125588a6dd74189d4975d8b28f",
    "OffboardControlMode": "e87463f252f320d2f197d1feadd643b8645e5ef53a2b158dccfdf11372e00f9f",
    "TrajectorySetpoint": "9a7deb0cb7db5e52b441169a284b90188c4efdf06b302d55cb1db33ca0358c1a",
    "VehicleAttitude": "9af74ac6c01335f3a8612e3579d4eaa89a9d81550d933ed057f5d6252dc7e50c",
    "VehicleCommand": "1f0ab537807e2e20e04826633ea2c52e5431bea8eb0187152ff23bd07f1dd30b",
    "VehicleCommandAck": "36038d69f9db90980fb8fe154f27f22dffed0c35e530b32413cf0456aa8a29e2",
    "VehicleLocalPosition": "690ad535169297241c696494adbd98bbdc45566645026fe7963513a29a1bf144",
    "VehicleStatus": "828bddbb7d4c2aa6ad93757955f6893be1ec5d8f11885ec7715bcdd76b5226c9",
}
# From type_description_interfaces/FieldType.
TYPE_IDS = {"uint8": 3, "uint16": 5, "int32": 6, "uint32": 7, "uint64": 9, "float32": 10}
TYPE_IDS |= {"float64": 11, "bool": 15}
ARRAY = 48


def definition(name):
    lines = (FALLBACK / "px4_msgs" / "msg" / f"{name}.msg").read_text().splitlines()
    return [line.split() for line in lines if line and not line.startswith("#")]


def type_hash(name):
    """RIHS01, as REP 2011 defines it and Jazzy computes it. Humble has none to ask."""
    fields = []
    for ros_type, field in (words for words in definition(name) if "=" not in words):
        scalar, _, count = ros_type.rstrip("]").partition("[")
        kind = {"type_id": TYPE_IDS[scalar] + ARRAY * bool(count), "capacity": int(count or 0)}
        kind |= {"string_capacity": 0, "nested_type_name": ""}
        fields.append({"name": field, "type": kind})
    description = {
        "type_description": {"type_name": f"px4_msgs/msg/{name}", "fields": fields},
        "referenced_type_descriptions": [],
    }
    return hashlib.sha256(json.dumps(description).encode()).hexdigest()


def test_we_define_exactly_the_messages_that_we_use():
    defined = {path.stem for path in (FALLBACK / "px4_msgs" / "msg").iterdir()}
    assert defined == {kind.__name__ for kind in [*releases.IN, *releases.OUT]} == set(TYPE_HASHES)


@pytest.mark.parametrize("name", TYPE_HASHES)
def test_a_definition_has_the_type_hash_and_topic_version_of_the_real_one(name):
    assert type_hash(name) == TYPE_HASHES[name]
    version = next((int(words[-1]) for words in definition(name) if "=" in words), None)
    assert version == getattr(getattr(px4_layouts.messages("1.16"), name), "MESSAGE_VERSION", None)


def test_colcon_does_not_see_them():
    assert (FALLBACK / "COLCON_IGNORE").exists()
