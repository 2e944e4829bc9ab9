from dataclasses import replace

import pytest

from cbga_ros.allocation.consensus import records
from cbga_ros.allocation.consensus.wire import MalformedMessage, wire_bytes
from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.model import AgentSpec

PLAIN = AgentSpec("a", (0, 0, 0), None, equipment=frozenset({"camera"}))


def test_a_profile_carries_every_limit_and_spends_no_byte_on_the_defaults():
    slow = replace(PLAIN, climb_m_s=0.1 + 0.2, top_speed_m_s=7, lacks=2)
    assert records.agent_of(records.profile_of(slow)) == slow
    assert wire_bytes(records.profile_of(PLAIN)) == 107  # as in release 0.1.0


@pytest.mark.parametrize("limit", ["climb_m_s", "climb_m_s x", "climb_m_s 0", "climb_m_s nan"])
def test_a_profile_with_a_senseless_limit_is_refused(limit):
    with pytest.raises(MalformedMessage):
        records.check_record(replace(records.profile_of(PLAIN), equipment=(f"\t{limit}",)), None)


def test_an_offer_keeps_each_direction_even_at_time_zero():
    schedule = tuple(Booking(f"t{k}", ("a",), float(k // 2), bool(k % 2)) for k in range(4))
    assert records.schedule_of(records.offer_of(schedule, 1, "a", 0, 0)) == schedule
