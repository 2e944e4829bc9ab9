import pytest

from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.consensus.wire import wire_bytes
from cbga_ros.mission.errors import InputError
from cbga_ros.sim.radio import Radio, RadioFaults
from support.allocation import envelope

POSITIONS = {"a": (0.0, 0.0, 0.0), "b": (100.0, 0.0, 0.0), "c": (200.0, 0.0, 0.0)}


def heard_by_b(faults, seed=0):
    """Which of a thousand numbered messages arrive, in order."""
    radio = Radio(100.0, faults, seed=seed)
    for number in range(1000):
        radio.broadcast(Bids(envelope("a"), (number,)), POSITIONS, number / 10)
    return [message.digest[0] for _, message in radio.deliver(200.0)]


def test_a_broadcast_reaches_those_in_range_and_is_counted_once():
    radio, message = Radio(100.0), Bids(envelope("b"), ())
    radio.broadcast(message, POSITIONS, 0.0)
    assert radio.deliver(0.0) == [("a", message), ("c", message)]
    assert radio.deliver(1.0) == []
    assert (radio.messages, radio.bytes) == (1, wire_bytes(message))


def test_a_cut_link_works_in_the_other_direction():
    radio = Radio(100.0, RadioFaults(cut_links=frozenset({("a", "b")})))
    assert radio.hearers("a", POSITIONS["a"], POSITIONS) == []
    assert radio.hearers("b", POSITIONS["b"], POSITIONS) == ["a", "c"]


def test_losses_and_repeats_come_at_their_rates_and_follow_the_seed():
    lossy = RadioFaults(loss=0.3)
    assert 650 < len(heard_by_b(lossy)) < 750
    assert 1150 < len(heard_by_b(RadioFaults(repeat=0.2))) < 1250
    assert heard_by_b(lossy) == heard_by_b(lossy) != heard_by_b(lossy, seed=1)


def test_delays_reorder_and_lose_nothing():
    heard = heard_by_b(RadioFaults(max_delay_s=1.0))
    assert heard != sorted(heard) == list(range(1000))


def test_a_loss_that_is_no_probability_is_refused():
    with pytest.raises(InputError, match="loss"):
        RadioFaults(loss=1.5)
