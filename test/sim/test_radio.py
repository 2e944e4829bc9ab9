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


def test_a_fixed_delay_holds_every_delivery_for_just_that_long():
    radio, message = Radio(100.0, RadioFaults(delay_s=0.2)), Bids(envelope("a"), ())
    radio.broadcast(message, POSITIONS, 0.1)
    assert radio.deliver(0.29) == []
    assert radio.deliver(0.3) == [("b", message)]


def test_a_fixed_delay_changes_neither_the_order_nor_what_is_lost():
    assert heard_by_b(RadioFaults(loss=0.3, delay_s=2.0)) == heard_by_b(RadioFaults(loss=0.3))


def test_a_senders_messages_take_turns_on_the_air_and_hold_up_no_other_sender():
    first, second, other = (Bids(envelope(name), (n,)) for n, name in enumerate("aac"))
    faults = RadioFaults(delay_s=1.0, bandwidth_bytes_s=4 * wire_bytes(first))
    radio = Radio(100.0, faults)
    for message in (first, second, other):
        radio.broadcast(message, POSITIONS, 0.0)
    assert radio.deliver(1.24) == []
    assert radio.deliver(1.25) == [("b", first), ("b", other)]
    assert radio.deliver(1.49) == []
    assert radio.deliver(1.5) == [("b", second)]


def test_what_overflows_the_queue_is_dropped_and_counted_but_not_as_traffic():
    message = Bids(envelope("a"), ())
    radio = Radio(100.0, RadioFaults(bandwidth_bytes_s=4 * wire_bytes(message)))
    for _ in range(20):
        radio.broadcast(message, POSITIONS, 0.0)
    # One is on the air, and a second's worth wait.
    assert (radio.messages, radio.dropped, radio.bytes) == (5, 15, 5 * wire_bytes(message))
    assert len(radio.deliver(2.0)) == 5
    radio.broadcast(message, POSITIONS, 2.0)
    assert radio.deliver(2.25) == [("b", message)]


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), "1", True])
@pytest.mark.parametrize("field", ["delay_s", "bandwidth_bytes_s"])
def test_a_delay_or_a_bandwidth_that_no_radio_has_is_refused(field, value):
    with pytest.raises(InputError, match=field.partition("_")[0]):
        RadioFaults(**{field: value})


def test_a_bandwidth_of_nothing_is_refused():
    with pytest.raises(InputError, match="bandwidth"):
        RadioFaults(bandwidth_bytes_s=0)
