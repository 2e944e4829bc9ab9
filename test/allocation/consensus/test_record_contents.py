from dataclasses import replace

import pytest

from cbga_ros.allocation.consensus import records
from cbga_ros.allocation.consensus.wire import MalformedMessage
from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.model import AgentSpec

PLAIN = AgentSpec("a", (0, 0, 0), None, equipment=frozenset({"camera"}))


def test_a_profile_carries_every_limit():
    slow = replace(PLAIN, climb_m_s=0.1 + 0.2, top_speed_m_s=7, battery_s=90, lacks=2)
    assert records.agent_of(records.profile_of(slow, "Cbga")) == slow


@pytest.mark.parametrize("limit", ["climb_m_s", "battery_s", "turnaround_s"])
@pytest.mark.parametrize("value", [-1.0, float("nan")])
def test_a_profile_with_a_senseless_limit_is_refused(limit, value):
    with pytest.raises(MalformedMessage):
        records.check_record(replace(records.profile_of(PLAIN, "Cbga"), **{limit: value}), None)


def test_an_offer_keeps_each_direction_even_at_time_zero():
    schedule = tuple(Booking(f"t{k}", ("a",), float(k // 2), bool(k % 2)) for k in range(4))
    assert records.schedule_of(records.offer_of(schedule, 1, "a", 0, 0)) == schedule
