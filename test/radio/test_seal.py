import heapq
import random

import pytest

from cbga_ros.radio.freshness import WINDOW_S
from cbga_ros.radio.seal import OVERHEAD_BYTES, Refusal, Seal

KEY = bytes(range(32))


class Radio:
    """With a clock of its own, which shares nothing with the others'."""

    def __init__(self, air, key=KEY, rate=1.0, visitor=False):
        self._air, self._zero_s, self._rate = air, air.rng.uniform(0, 1e6), rate
        self.seal, self.visitor = Seal(key, self.now_s, visitor=visitor), visitor
        self.heard = []

    @property
    def now_s(self):
        return self._zero_s + self._air.time_s * self._rate

    def send(self, payload):
        return self.seal.seal(payload, self.now_s)

    def open(self, packet):
        return self.seal.open(packet, self.now_s)


class Air:
    def __init__(self, seed=0, loss=0.0):
        self.rng, self.loss, self.time_s, self.recorded = random.Random(seed), loss, 0.0, []

    def run(self, seconds, *groups):
        """Each UAV beacons five times a second, to those that share a group with it."""
        radios = list(dict.fromkeys(radio for group in groups for radio in group))
        for radio in radios:
            radio.heard = []
        for _ in range(round(seconds * 5)):
            for sender in radios:
                self.time_s += 0.2 / len(radios)
                sender.seal.review(sender.now_s)
                if sender.visitor and not sender.seal.has_to_speak(sender.now_s):
                    continue
                self.recorded.append(sender.send(b"beacon"))
                for radio in dict.fromkeys(r for g in groups if sender in g for r in g):
                    if self.rng.random() >= self.loss and radio.open(self.recorded[-1]):
                        radio.heard.append(sender)


@pytest.fixture
def met():
    air = Air()
    a, b = Radio(air), Radio(air)
    air.run(2, [a, b])
    return air, a, b


def test_a_payload_is_hidden_and_is_taken_once(met):
    _, a, b = met
    packet = a.send(b"land at once")
    assert b"land" not in packet and len(packet) <= len(b"land at once") + OVERHEAD_BYTES
    assert a.open(packet) is None
    assert b.open(packet) == b"land at once" and not b.seal.refused
    assert b.open(packet) is None and b.seal.refused == {Refusal.REPLAYED: 1}


def test_another_key_opens_nothing_and_is_counted():
    air = Air()
    a, stranger = Radio(air), Radio(air, key=bytes(32))
    air.run(4, [a, stranger])
    assert not a.heard and not stranger.heard
    assert a.seal.refused == stranger.seal.refused == {Refusal.WRONG_KEY: 20}


def test_no_change_to_a_packet_is_taken_and_the_packet_itself_still_is(met):
    _, a, b = met
    packet, rng = a.send(b"return"), random.Random(1)
    flipped = [
        packet[:at] + bytes([packet[at] ^ 1 << bit]) + packet[at + 1 :]
        for at in range(len(packet))
        for bit in range(8)
    ]
    cut = [packet[:length] for length in range(len(packet))]
    noise = [packet[: rng.randrange(30)] + rng.randbytes(rng.randrange(200)) for _ in range(2000)]
    changed = [*flipped, *cut, *noise, packet + b"\0"]
    assert not any(b.open(each) is not None for each in changed)
    assert b.seal.refused == {Refusal.WRONG_KEY: len(changed)}
    assert b.open(packet) == b"return"


def test_a_packet_that_was_held_back_is_refused_even_if_nothing_came_between(met):
    air, a, b = met
    packet = a.send(b"start")
    air.time_s += WINDOW_S + 0.5
    assert b.open(packet) is None


@pytest.mark.parametrize("visitor", [False, True])
@pytest.mark.parametrize("down_s", [0.01, 1, 100])
def test_a_restarted_radio_takes_no_recording_before_or_after_it_rejoins(met, down_s, visitor):
    air, a, _ = met
    recorded = [*air.recorded, a.send(b"start")]
    air.time_s += down_s
    again = Radio(air, visitor=visitor)
    for _ in range(3):
        assert not any(again.open(packet) is not None for packet in recorded)
        air.run(0.4, [a, again])
    assert a in again.heard


def test_a_whole_flight_played_again_in_its_own_time_gives_nothing_in_a_later_one(met):
    earlier, *_ = met
    air = Air(seed=1)
    a, b = Radio(air), Radio(air)
    for packet in earlier.recorded:
        assert a.open(packet) is None and b.open(packet) is None
        air.run(0.2, [a, b])
    air.run(12, [a, b])
    assert len(a.heard) == 60
    assert a.seal.refused == {Refusal.UNPROVEN: len(earlier.recorded)}


def test_an_answer_that_was_held_back_proves_nothing():
    air = Air()
    a, b = Radio(air), Radio(air)
    b.open(a.send(b""))
    a.open(b.send(b""))
    answer = a.send(b"start")
    air.time_s += WINDOW_S + 0.5
    assert b.open(answer) is None


def test_packets_are_taken_in_any_order_but_each_only_once(met):
    air, a, b = met
    packets = [a.send(b"%d" % number) for number in range(300)]
    air.rng.shuffle(packets)
    assert {b.open(packet) for packet in packets} == {b"%d" % number for number in range(300)}
    assert not b.seal.refused
    assert not any(b.open(packet) is not None for packet in packets)


def test_a_packet_is_not_taken_again_once_its_counter_is_no_longer_kept(met):
    _, a, b = met
    first, *_, last = (a.send(b"start") for _ in range(3000))
    assert b.open(first) and b.open(last) and b.open(first) is None


@pytest.mark.parametrize("visitor", [False, True])
@pytest.mark.parametrize("delays_s", [(1.5, 1.5), (0.1, 2.9), (2.9, 0.1)])
def test_a_radio_joins_over_a_round_trip_of_three_seconds_and_then_misses_nothing(
    delays_s, visitor
):
    air = Air()
    old = Radio(air)
    air.time_s += 100
    radios, on_the_way, opened = (old, Radio(air, visitor=visitor)), [], []
    for step in range(300):
        air.time_s += 0.1
        while on_the_way and on_the_way[0][0] <= air.time_s:
            _, receiver, packet = heapq.heappop(on_the_way)
            opened.append(radios[receiver].open(packet))
        sender = step % 2
        due_s = air.time_s + delays_s[sender] + air.rng.uniform(-0.1, 0.3)  # which reorders them
        heapq.heappush(on_the_way, (due_s, 1 - sender, radios[sender].send(b"beacon")))
    assert opened[-180:] == [b"beacon"] * 180


def test_a_sender_that_is_forgotten_cannot_be_replayed(met):
    air, a, b = met
    packet = a.send(b"start")
    assert b.open(packet)
    air.run(100, [b])
    assert b.seal.longest_silence_s(b.now_s) == 0 and b.open(packet) is None


@pytest.mark.parametrize("seed", range(3))
def test_thirty_that_start_together_hear_each_other_within_seconds_at_30_percent_loss(seed):
    air = Air(seed, loss=0.3)
    radios = [Radio(air) for _ in range(30)]
    air.run(3, radios)
    air.loss = 0
    air.run(0.2, radios)
    assert all(len(radio.heard) == 29 and not radio.seal.refused for radio in radios)


def test_two_that_have_never_met_need_no_word_between_them():
    air = Air()
    a, b, c = (Radio(air) for _ in range(3))
    air.run(3, [a, b], [b, c])
    assert c.open(a.send(b"beacon")) == b"beacon"


def test_clocks_that_drift_apart_for_a_day_meet_again_at_once():
    air = Air()
    a, b = Radio(air, rate=1.0001), Radio(air, rate=0.9999)
    air.run(2, [a, b])
    air.time_s += 86400
    air.run(1, [a, b])
    assert len(a.heard) >= 4 and len(b.heard) >= 4


def test_an_old_laptop_joins_a_new_swarm_and_costs_it_no_beacon(met):
    air, *old = met
    laptop = Radio(air, visitor=True)
    air.run(2, [*old, laptop])
    air.time_s += 600
    a, b = Radio(air), Radio(air)
    air.run(2, [a, b])
    air.run(3, [a, b, laptop])
    assert a.heard.count(b) == b.heard.count(a) == 15
    assert a.open(laptop.send(b"start")) == b"start"


def test_no_session_and_counter_is_used_twice_across_restarts():
    air = Air()
    headers = [radio.send(b"")[:21] for _ in range(200) for radio in [Radio(air)] * 5]
    assert len(set(headers)) == 1000
