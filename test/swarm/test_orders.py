"""The rules for orders: which one a UAV obeys, resends, and expiry."""

import math
import random
import re

import pytest

from cbga_ros import InputError, parse_mission, simulate
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.model import Rules
from cbga_ros.sim.radio import RadioFaults
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.dating import IncomingOrder, OutgoingOrder
from cbga_ros.swarm.events import EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Fact, FactKind
from cbga_ros.swarm.orders import Order, Ticket, order_id, write_order
from cbga_ros.swarm.peers import Peers
from cbga_ros.swarm.requests import OperatorRequests
from support.flights import Flight, all_done, task, uav
from support.swarm import ROOT

PAIR = [uav("a", 0), uav("b", 20)]
FAR = [task("ta", 0, 100, duration=5), task("tb", 20, 100, duration=5)]


def order(serial, name, target="", giver=None, number=0, author="a"):
    given_id = order_id(serial if giver is None else giver, number)
    return Fact(FactKind.ORDER, serial, author, target, write_order(Order(name), given_id))


def log_of(facts, me="me"):
    log = FactLog(me, [], Rules())
    for fact in facts:
        log.learn(fact)
    return log


def test_the_table_in_the_manual_is_what_a_uav_does():
    page = (ROOT / "docs/operating.md").read_text()
    table = page[page.index("| It obeys") :].partition("\n\n")[0]
    heading, _, *rows = [line.strip("| ").split(" | ") for line in table.splitlines()]
    assert len(rows) == 3

    def given(serial, cell):
        name, _, addressee = cell.strip("`").partition(" ")
        return order(serial, name, "me" if addressee else "")

    for standing, *outcomes in rows:
        firsts = re.findall("`(.*?)`", standing) or [o.value for o in Order]
        for first in firsts:
            for column, outcome in zip(heading[1:], outcomes, strict=True):
                is_alone = column == "Any order for it alone"
                for later in [f"{o.value} ID" for o in Order] if is_alone else [column]:
                    log = log_of([given(1, first), given(2, later)])
                    expected = {"obeys": 2, "keeps": 1}[outcome.strip("*")]
                    assert log.orders.obeyed_by("me").serial == expected, (first, later)


@pytest.mark.parametrize("seed", range(40))
def test_any_permutation_and_repetition_of_the_facts_gives_the_same_result(seed):
    rng, facts = random.Random(seed), []
    for number in range(rng.randint(2, 9)):
        name, target = rng.choice(list(Order)).value, rng.choice(["", "", "me", "me", "other"])
        giver = rng.randrange(3)
        for author in rng.sample("abc", rng.randint(1, 3)):  # few serials, so that many tie
            facts.append(order(rng.randint(1, 5), name, target, giver, number, author))
        if rng.random() < 0.2:
            facts.append(Fact(FactKind.ORDER, rng.randint(1, 5), "a", target, name))

    def result(log):
        orders = log.orders
        unmoved = {receipt: orders.unmoved_by(receipt) for receipt in orders.by_receipt}
        obeyed = [orders.obeyed_by(name) for name in ("me", "other", "third")]
        return log.order, log.order_is_mine_alone, obeyed, unmoved

    expected = result(log_of(facts))
    for _ in range(20):
        heard = facts + rng.choices(facts, k=5)
        assert result(log_of(rng.sample(heard, len(heard)))) == expected


def test_of_two_at_one_instant_the_more_cautious_holds():
    assert log_of([order(5, "pause", giver=1), order(5, "resume", giver=2)]).order is Order.PAUSE


def test_the_orders_of_one_giver_keep_their_sequence_however_they_were_dated():
    facts = [order(9, "pause", giver=1, number=1), order(7, "resume", giver=1, number=2)]
    assert log_of(facts).order is Order.RESUME


def test_a_start_outlasts_an_earlier_pause_that_one_of_its_takers_had_not_heard():
    starts = [order(2, "start", giver=7, author="a"), order(1, "start", giver=7, author="c")]
    assert log_of([order(1, "pause"), *starts]).order is Order.START


@pytest.mark.parametrize("auto_start", [True, False])
def test_one_that_has_landed_acknowledges_a_resume_for_all_and_stays_down(auto_start):
    tasks = [task("short", 0, 20), task("long", 20, 20, duration=120, equipment=["b"])]
    agents = [uav("a", 0), uav("b", 20, equipment=["b"])]
    flight = Flight(agents, tasks, settings={"auto_start": auto_start})
    flight.wait(10)
    flight["a"].order(Order.START)
    flight.until("landed", uav="a")
    flight["b"].order(Order.PAUSE)
    flight.wait(2)
    receipt = flight["b"].order(Order.RESUME)
    flight.wait(8)
    assert flight["b"].acknowledged(receipt) == (["a", "b"], [])
    assert len(flight.seen("took_off", uav="a")) == 1


def test_orders_in_an_old_journal_keep_their_meaning():
    facts = [
        Fact(FactKind.ORDER, 5, "a", "me", "land"),
        Fact(FactKind.ORDER, 9, "a", "", "start 1f"),
    ]
    log = log_of(facts)
    assert (log.order, log.order_is_mine_alone) == (Order.START, False)
    log.learn(order(10, "land", "me"))
    assert (log.order, log.order_is_mine_alone) == (Order.LAND, True)


def fly(*at, **options):
    return simulate(parse_mission({"agents": PAIR, "tasks": FAR}), at=at, **options)


def said(record, uav_id, kind):
    return [event.text for event in record.events if (event.uav, event.kind) == (uav_id, kind)]


@pytest.mark.parametrize("gap_s", [0, 0.1, 1.5, 5, 30])
def test_a_return_for_all_never_undoes_a_land_for_one(gap_s):
    record = fly("15 land b", (15 + gap_s, "return"))
    assert record.endings["b"].position[1] > 30
    assert math.dist(record.endings["a"].position, (0, 0, 0)) < 2
    assert said(record, "b", "order") == ["land"]
    if gap_s < 30:  # the time of the last never comes if both have landed
        (warning,) = said(record, "the operator", "warning")
        assert warning == "return: b keeps the order to land that was given to it alone"


def test_only_its_own_start_launches_a_uav_that_was_landed_alone():
    record = fly("15 land b", "16 land", "50 start", "60 start b")
    took_off_s = {e.uav: e.time_s for e in record.events if e.kind == "took_off"}
    assert 50 < took_off_s["a"] < 60 < took_off_s["b"]
    assert all_done(record)


def test_a_resume_for_all_ends_a_pause_for_one():
    assert said(fly("10 pause b", "12 resume"), "b", "order") == ["pause", "resume"]


def test_an_order_for_all_is_given_directly_where_the_relay_does_not_reach():
    apart = {"agents": [uav("a", 0), uav("b", 300)], "comms": {"range": 50}}
    tasks = [task("ta", 0, 100), task("tb", 300, 100)]
    record = simulate(parse_mission(apart | {"tasks": tasks}), at=["12 return"])
    assert said(record, "b", "order") == ["return"]
    assert not said(record, "the operator", "warning")


def test_one_that_is_not_moved_is_not_said_to_have_acknowledged():
    flight = Flight(PAIR, FAR)
    flight.until("took_off", uav="b")
    flight["b"].order(Order.LAND, "b")
    flight.wait(1)
    paused, landed = flight["a"].order(Order.PAUSE), flight["a"].order(Order.LAND)
    flight.wait(2)
    assert flight["a"].acknowledged(paused) == (["a"], [])
    assert flight["a"].acknowledged(landed) == (["a", "b"], [])


@pytest.mark.parametrize("first_dies", [False, True])
def test_a_resent_resume_never_undoes_a_later_pause(first_dies):
    flight = Flight(PAIR, FAR)
    flight.until("took_off", uav="b")
    receipt = flight["a"].order(Order.RESUME, "", Ticket("1.0", age_s=0))
    if first_dies:  # before it has passed the order on
        flight.destroy("a")
    flight.wait(1)
    flight["b"].order(Order.PAUSE)
    flight.wait(2)
    for node in [craft.uav for craft in flight.aircraft.values()]:
        assert node.order(Order.RESUME, "", Ticket("1.0", age_s=3)) == receipt
    flight.wait(3)
    assert flight.seen("order", uav="b")[-1].text == "pause"
    with pytest.raises(InputError, match="another order"):
        flight["b"].order(Order.LAND, "", Ticket("1.0", age_s=0))


def test_a_resent_resume_does_not_take_the_aircraft_from_its_pilot_again():
    flight = Flight(PAIR, FAR)
    flight.until("took_off", uav="b")
    for age_s in (0, 6):
        flight.vehicle("b").pilot_selects(Mode.HOLD)
        flight.wait(3)
        flight["a"].order(Order.RESUME, "b", Ticket("1.0", age_s))
        flight.wait(3)
        assert (flight.vehicle("b").commander.mode is Mode.HOLD) == (age_s > 0)


def test_a_start_is_resent_to_a_uav_that_the_first_could_not_hear():
    flight = Flight(PAIR, FAR, settings={"auto_start": False})
    flight.wait(15)
    flight.radio.faults = RadioFaults(loss=1.0)
    flight.wait(8)
    flight["a"].order(Order.START, "", Ticket("1.0", age_s=0))
    flight.radio.faults = RadioFaults()
    flight.wait(3)
    assert not flight.vehicle("b").armed
    flight["b"].order(Order.START, "", Ticket("1.0", age_s=3))
    flight.until("took_off", uav="b")


@pytest.mark.parametrize("answer_delay_s", [0, 4])
def test_an_order_has_expired_by_the_time_that_its_giver_gives_up(answer_delay_s):
    lead_s = 5000.0  # of the UAV's clock
    outgoing = OutgoingOrder("1.0", "b", given_at_s=100, expires_at_s=115)
    assert IncomingOrder.read(outgoing.subject_for("a"), 101 + lead_s).asks_for_clock
    outgoing.hear_clock("a", repr(101 + lead_s), 101 + answer_delay_s)
    subject = outgoing.subject_for("a")
    taken = IncomingOrder.read(subject, 110 + lead_s)
    assert taken == IncomingOrder("b", "1.0", 100 + lead_s - answer_delay_s)
    for steady_s in (115.01 + lead_s, 30.0):  # too late, and after a reboot
        with pytest.raises(InputError, match="expired"):
            IncomingOrder.read(subject, steady_s)


@pytest.mark.parametrize("subject", ["", "b", "b\n", "b\n1.0 nan inf"])
def test_any_other_subject_is_a_plain_order(subject):
    assert IncomingOrder.read(subject, 0.0) == IncomingOrder(subject)


def test_an_order_gives_consent_once_and_none_to_a_uav_that_it_does_not_move():
    facts, clock = log_of([]), MissionClock()
    requests = OperatorRequests(
        "me", Rules(), clock, facts, Peers("me", 0), EventLog("me", clock), auto_start=False
    )

    def lets_fly(serial, target, token):
        detail = write_order(Order.START, order_id(serial, 0), [token])
        facts.learn(fact := Fact(FactKind.ORDER, serial, "a", target, detail))
        if answer := requests.lets_fly(fact, token):
            requests.note(fact, now_s=0.0)
        return answer

    assert lets_fly(1, "me", token=7)
    assert not lets_fly(1, "me", token=8)  # resent through a UAV that had not heard of it
    facts.learn(order(2, "land", "me"))
    assert not lets_fly(3, "", token=8)
    assert lets_fly(4, "me", token=8)
