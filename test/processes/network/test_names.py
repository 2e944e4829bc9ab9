import pytest

from cbga_ros.processes.network.names import namespace, ros_name

AWKWARD = ["uav 1", "uav-1", "uav__1", "_uav1", "007", "7", "Zoë", "Zoe!", "无人机", "a/b", "swarm"]


def test_a_plain_id_is_its_own_name():
    assert [ros_name(uav) for uav in ("uav1", "uav_1", "Scout")] == ["uav1", "uav_1", "Scout"]


def test_different_ids_keep_different_names():
    ids = [*AWKWARD, "uav1", "uav_1", "Zoe"]
    assert len({ros_name(uav) for uav in ids}) == len(ids)


@pytest.mark.parametrize("uav", AWKWARD)
def test_ros_accepts_the_name_of_any_id(uav):
    validation = pytest.importorskip("rclpy.validate_namespace")
    assert validation.validate_namespace(namespace(uav))
    assert namespace(uav).count("/") == 1 and namespace(uav) != "/swarm"
