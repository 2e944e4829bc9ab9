import contextlib
import random

from cbga_ros.radio.outbox import Outbox
from cbga_ros.radio.packing import Unpacker, pack

ROOM_BYTES = 1200


def some_messages(rng):
    sizes = [rng.choice([0, 100, 1190, 1200, 1400, 20_000]) for _ in range(rng.randint(1, 6))]
    return [(f"/é {n}", rng.choice([rng.randbytes(n), b"\0task" * n])) for n in sizes]


def test_any_messages_fit_and_come_out_whole_and_in_order():
    rng, unpacker = random.Random(0), Unpacker()
    for _ in range(200):
        payloads = pack(messages := some_messages(rng), ROOM_BYTES)
        assert max(map(len, payloads)) <= ROOM_BYTES
        assert [each for payload in payloads for each in unpacker.unpack(payload)] == messages


def test_small_messages_share_a_payload():
    assert len(pack([("/beacon", bytes(200)), ("/news", bytes(1400))], ROOM_BYTES)) == 1


def test_repeats_of_a_long_message_fill_each_others_gaps():
    message, unpacker = ("/status", random.Random(0).randbytes(20_000)), Unpacker()
    payloads = pack([message], ROOM_BYTES)
    assert not any(map(unpacker.unpack, payloads[::2]))
    assert [each for payload in payloads[1::2] for each in unpacker.unpack(payload)] == [message]


def test_garbage_raises_only_value_errors_and_spoils_nothing_after_it():
    rng, unpacker = random.Random(0), Unpacker()
    for _ in range(150):
        for payload in map(bytearray, pack(some_messages(rng), ROOM_BYTES)):
            for _ in range(rng.randint(1, 3)):
                payload[rng.randrange(min(len(payload), rng.choice([12, 1200])))] = rng.randrange(
                    256
                )
            with contextlib.suppress(ValueError):
                unpacker.unpack(bytes(payload[: rng.choice([None, rng.randrange(1200)])]))
    message = ("/status", rng.randbytes(5000))
    assert [each for p in pack([message], ROOM_BYTES) for each in unpacker.unpack(p)] == [message]


def test_on_a_full_radio_beacons_pass_and_the_rest_trickles_by_rank_or_expires():
    is_full = True
    outbox = Outbox(["beacon", "order", "bids"].index, lambda: is_full)
    for label in ["bids"] * 20 + ["order", "beacon"]:
        outbox.put((label, bytes(700)), 0.0)

    def drain(now_s):
        return [label for batch in iter(lambda: outbox.take(now_s), []) for label, _ in batch]

    assert drain(0.0) == ["beacon", "order"]
    outbox.put(("beacon", b""), 0.1)
    assert drain(0.1) == ["beacon"]
    assert drain(0.3) == ["bids"]
    is_full = False
    assert drain(0.4) == ["bids"] * 19
    outbox.put(("bids", b""), 0.5)
    assert drain(2.0) == []
