import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.flight import px4_namespaces
from cbga_ros.processes.flight.px4_namespaces import given_namespaces, match_namespaces


def test_autopilots_go_to_agents_in_the_order_of_their_instances():
    found = {"/px4_10", "/", "/px4_9"}
    assert match_namespaces("abc", found) == {"a": "/", "b": "/px4_9", "c": "/px4_10"}


def test_autopilots_named_after_agents_go_to_those_whatever_else_runs():
    assert match_namespaces("ba", {"/a", "/b", "/px4_1"}) == {"a": "/a", "b": "/b"}


@pytest.mark.parametrize("found", [{"/px4_1"}, {"/px4_1", "/px4_2", "/px4_3"}])
def test_too_few_or_too_many_autopilots_are_not_guessed_at(found):
    assert match_namespaces("ab", found) is None


def test_a_given_list_may_include_the_root():
    assert given_namespaces("ab", "/, px4_1/") == {"a": "/", "b": "/px4_1"}


@pytest.mark.parametrize("listed", ["px4_1", "px4_1,/px4_1", "px4_1,px4-2"])
def test_a_bad_list_is_refused(listed):
    with pytest.raises(InputError, match="px4_namespaces"):
        given_namespaces("ab", listed)


@pytest.mark.parametrize(
    ("found", "says"), [([], "and none can be heard. Check"), (["/"], "and 1 can be heard, in /. ")]
)
def test_too_few_are_counted(found, says, monkeypatch):
    monkeypatch.setattr(px4_namespaces, "_PATIENCE_S", 0)
    with pytest.raises(SwarmError, match=f"a, b need a PX4 each, {says}"):
        px4_namespaces.await_namespaces("ab", lambda: found, Stop())
