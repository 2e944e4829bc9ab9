"""Facts and statuses reach everyone, within the radio's limits, and nonsense is ignored."""

import math
import random
from dataclasses import replace

import pytest

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.mission.model import Rules
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Beacon, Fact, FactKind, News
from cbga_ros.swarm.news import NewsExchange
from cbga_ros.swarm.orders import Order
from cbga_ros.swarm.peers import Peers
from support.flights import Flight, task, uav


def test_what_facts_imply_does_not_depend_on_their_order():
    facts = [
        Fact(FactKind.ADDED, 1, "a", "new", '{"id": "new", "position": [1, 0, 9]}'),
        Fact(FactKind.ADDED, 1, "b", "new", '{"id": "new", "position": [2, 0, 9]}'),
        Fact(
            FactKind.ADDED,
            2,
            "a",
            "next",
            '{"id": "next", "position": [0, 0, 9], "after": ["new"]}',
        ),
        Fact(FactKind.ORDER, 3, "a", "", "pause"),
        Fact(FactKind.ORDER, 4, "b", "", "resume"),
        Fact(FactKind.ORDER, 5, "b", "other", "land"),
    ]
    for seed in range(20):
        log = FactLog("me", [], Rules())
        for fact in random.Random(seed).sample(facts * 2, 12):
            log.learn(fact)
        assert log.tasks["new"].position == (1, 0, 9)
        assert log.tasks["next"].after == ("new",)
        assert log.order is Order.RESUME


def test_two_that_were_long_apart_catch_up_within_five_seconds():
    logs = {name: FactLog(name, [], Rules()) for name in "ab"}
    news = {n: NewsExchange(log, Peers(n, 0), random.Random(n)) for n, log in logs.items()}
    for name, log in logs.items():
        for k in range(70):
            news[name].announce(log.add(FactKind.DONE, f"{name}{k}", "1 100.000 200.000"))
    for tick in range(350):  # they meet after 30 s
        for name, other in ("ab", "ba"):
            envelope, now_s = Envelope(0, 0, 0, (0, 0, 0), name), tick / 10
            sent = news[name].publish(envelope, None, now_s) if news[name].is_due(now_s) else []
            for message in sent * (now_s > 30):
                news[other].receive(message, now_s)
    assert len(logs["a"].done) == len(logs["b"].done) == 140


def test_ten_uavs_in_flight_each_send_under_two_kilobytes_a_second():
    agents = [uav(f"uav{k}", 6 * k) for k in range(10)]
    flight = Flight(agents, [task(f"t{k}", 6 * k, 20, duration=2) for k in range(20)])
    flight.until("took_off")
    flight.radio.bytes_by_sender.clear()
    flight.wait(20)
    assert max(flight.radio.bytes_by_sender.values()) / 20 < 2000


def test_the_longest_ids_still_fit_one_packet():
    agents = [uav(f"{k:064}", 6 * k) for k in range(12)]
    flight = Flight(agents, [task("t" * 64, 0, 20)])
    flight.until("task_started")
    assert flight.radio.largest_bytes <= 1400


def with_status(beacon, **changes):
    return replace(beacon, status=replace(beacon.status, counter=10**6, **changes))


def with_fact(news, kind, detail):
    return replace(news, facts=(Fact(kind, 1, "b", "t", detail),))


@pytest.mark.parametrize(
    ("kind", "garble"),
    [
        (Beacon, lambda beacon: with_status(beacon, position=(math.nan, 0, 0))),
        (Beacon, lambda beacon: with_status(beacon, phase=99)),
        (Beacon, lambda beacon: with_status(beacon, speed_m_s=0.0)),
        (Beacon, lambda beacon: with_status(beacon, uav="a")),
        (Beacon, lambda beacon: replace(with_status(beacon), mission_time_s=math.inf)),
        (Beacon, lambda beacon: replace(beacon, mission_time_s=math.inf)),
        (News, lambda news: replace(news, digest=(1,))),
        (News, lambda news: with_fact(news, 99, "")),
        (News, lambda news: with_fact(news, FactKind.DONE, "soon")),
        (News, lambda news: with_fact(news, FactKind.DONE, "1 nan nan")),
        (News, lambda news: with_fact(news, FactKind.ORDER, "dance")),
        (News, lambda news: with_fact(news, FactKind.ADDED, "[")),
        (News, lambda news: with_fact(news, FactKind.ACKNOWLEDGED, "x" * 2000)),
    ],
)
def test_a_malformed_message_is_counted_reported_once_and_ignored(kind, garble):
    flight = Flight([uav("a", 0), uav("b", 6)], [task("t", 0, 20)])
    heard = []
    receive = flight["a"].receive
    flight["a"].receive = lambda message, now_s: (heard.append(message), receive(message, now_s))
    flight.wait(1)
    message = garble(next(message for message in heard if isinstance(message, kind)))
    for _ in range(2):
        receive(message, 0.0)
    flight.step()
    assert flight.snapshot("a").ignored_messages == 2
    assert len(flight.seen("warning")) == 1
    assert flight["a"].task_states() == {"t": "open"}
    assert flight.snapshot("a").mission_time_s is None
