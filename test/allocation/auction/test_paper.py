"""Hunt et al. (2014), rule by rule: what one agent says and believes after what it has heard.

Agents fly at 5 m/s and end anywhere, a task pays 300 to each member, and a metre costs 1.
"""

import math
import random

import pytest

from cbga_ros.allocation.auction.cbga import Cbaa
from cbga_ros.allocation.auction.column import encode
from cbga_ros.allocation.consensus.ledger import Ledger
from cbga_ros.allocation.consensus.messages import Note
from cbga_ros.allocation.consensus.wire import MalformedMessage
from support.allocation import agent, envelope, mission, task
from support.rounds import Bidder, bid

FLEET = [agent("a"), agent("b"), agent("c"), agent("d")]


def bidder(*tasks, name="b", fleet=FLEET, **settings):
    return Bidder(mission(fleet, tasks), name, **settings)


def values(column):
    return {name: pytest.approx(each.value) for name, each in column.items()}


def test_eq1_a_task_is_worth_what_it_adds_at_its_best_place_in_the_path():
    says = bidder(task("far", 100, reward=900.0), task("on_the_way", 50)).turn()
    assert list(says) == ["on_the_way", "far"]
    assert values(says) == {"far": 800, "on_the_way": 300}


def test_eq4_a_team_is_booked_only_with_its_number_of_agents():
    me = bidder(task("t", team_size=3))
    me.hear("a", t=10)
    me.turn()
    assert (me.team("t"), me.booked()) == (("b", "a"), {})
    assert me.algorithm._matrix.schedule() == ()  # before the timetable, which checks it again
    me.hear("c", t=10)
    assert me.booked()["t"].team == ("a", "b", "c")


def test_eq4_a_team_lacks_no_equipment():
    fleet = [agent("a", carries="x"), agent("b", carries="x"), agent("c", carries="y")]
    me = bidder(task("t", team_size=2, equipment=("x", "y")), fleet=fleet)
    me.hear("a", t=10)
    me.turn()
    assert (me.team("t"), me.booked()) == (("b",), {})
    me.hear("c", t=1)
    assert me.booked()["t"].team == ("b", "c")


def chain():
    fleet = [agent("a", carries="x"), agent("b"), agent("c", carries="x")]
    first = task("first", team_size=2, equipment=("x", "x"), duration_s=10.0)
    return bidder(first, task("then", after=("first",)), fleet=fleet)


def test_eq5_a_task_is_bid_for_only_once_its_prerequisite_has_a_whole_team():
    me = chain()
    me.hear("a", first=10)
    assert me.turn() == {}
    me.hear("c", first=10)
    assert list(me.turn()) == ["then"]


def test_eq5_it_starts_after_its_prerequisite_and_is_left_if_that_loses_its_team():
    me = chain()
    me.hear("a", first=bid(99, ready_s=20))
    me.hear("c", first=bid(10, ready_s=30))
    assert me.turn()["then"].ready_s == 40
    me.hear("c")
    assert me.turn(10) == {}


def test_table1_a_message_holds_only_the_bids_that_are_made():
    near = [task("t", 10)]
    few, many = bidder(*near), bidder(*near, *(task(f"far{n}", 999) for n in range(50)))
    assert list(few.turn()) == list(many.turn()) == ["t"]
    assert len(few.message) == len(many.message)


def test_eq7_a_bid_is_the_reward_less_the_cost_of_getting_there():
    assert values(bidder(task("t", 60, 80)).turn()) == {"t": 200}


def test_eq7_a_task_that_opens_later_is_bid_for_as_if_it_lay_further_off():
    assert values(bidder(task("t", 100, earliest_s=30.0)).turn()) == {"t": 200 - 30}


def test_eq7_a_bid_bears_the_agents_finishing_time_if_the_makespan_costs():
    case = mission(FLEET, [task("t", 100, duration_s=5.0)], makespan_cost_per_s=2.0)
    assert values(Bidder(case, "b").turn()) == {"t": 200 - 2 * (20 + 5)}


def test_eq8_a_task_starts_when_the_last_of_its_team_arrives():
    me = bidder(task("lift", 50, team_size=2, duration_s=5.0), task("next", 100, reward=200.0))
    me.hear("a", lift=bid(10, ready_s=70))
    assert me.turn(2)["next"].ready_s == 70 + 5 + 10


def test_eq8_tasks_are_booked_in_the_order_in_which_their_last_members_are_ready():
    me = bidder(task("lift", 999, team_size=2), task("alone", 990))
    me.hear("a", lift=bid(20, ready_s=300))
    me.hear("c", alone=bid(10, ready_s=400), lift=bid(10, ready_s=500))
    assert list(me.booked()) == ["alone", "lift"]


def test_eq8_a_path_follows_the_order_of_its_teams_starts():
    me = bidder(task("x", 10, team_size=2), task("y", 20, team_size=2))
    assert list(me.turn(2)) == ["x", "y"]
    me.hear("a", y=bid(10, ready_s=50), x=bid(10, ready_s=60))
    assert list(me.turn()) == ["y", "x"]


def test_eq8_a_task_that_a_late_teammate_has_made_impossible_is_left_and_marked():
    lift = task("lift", 10, team_size=2, duration_s=50.0, latest_s=40.0)
    me = bidder(lift, task("next", 20, team_size=2, earliest_s=45.0, latest_s=70.0))
    me.hear("c", next=10)
    assert list(me.turn(2)) == ["lift", "next"]
    me.hear("a", lift=bid(10, ready_s=30))
    assert list(me.turn()) == ["lift"]
    me.hear("a", lift=bid(10, ready_s=0))
    assert list(me.turn()) == ["lift"]


def test_eq8_the_wait_for_a_teammate_lowers_a_bid_whose_reward_decays():
    me = bidder(task("t", team_size=2, discount_per_s=0.01))
    me.hear("a", t=bid(10, ready_s=70))
    assert values(me.turn()) == {"t": 300 * math.exp(-0.7)}


def test_eq8_nobody_joins_a_team_that_cannot_wait_for_it():
    me = bidder(task("t", 100, team_size=2))
    me.hear("a", t=bid(10, latest_s=19))
    assert me.turn() == {}
    me.hear("a", t=bid(10, latest_s=21))
    assert list(me.turn()) == ["t"]


def test_eq8_a_bid_says_how_long_its_bidder_can_wait():
    me = bidder(task("lift", team_size=2, duration_s=5.0), task("next", 50, latest_s=40.0))
    assert me.turn(2)["lift"].latest_s == pytest.approx(40 - 10 - 5, abs=0.01)


def test_eq8_nobody_waits_for_teammates_whose_paths_have_no_room():
    lift = task("lift", team_size=2, earliest_s=50.0, latest_s=60.0)
    busy = task("busy", equipment=("x",), duration_s=100.0, latest_s=10.0)
    me = bidder(lift, busy, fleet=[agent("a", carries="x"), agent("b")])
    me.hear("a", busy=bid(300, latest_s=10))
    assert me.turn() == {}
    me.hear("a")
    assert list(me.turn()) == ["lift"]


def test_team_rewards_draw_an_agent_from_a_better_task_to_a_team_that_is_forming():
    now = {"earliest_s": 30.0, "latest_s": 30.0, "duration_s": 10.0}
    for team_rewards, chosen in (True, "lift"), (False, "alone"):
        tasks = task("lift", 20, team_size=2, **now), task("alone", -10, **now)
        me = bidder(*tasks, team_rewards=team_rewards)
        me.hear("a", lift=bid(300, surplus=300))
        assert list(me.turn()) == [chosen]


def test_team_rewards_let_an_agent_join_at_a_loss_if_its_team_gains():
    for surplus, says in (150, ["t"]), (50, []):
        me = bidder(task("t", 400, team_size=2))
        me.hear("a", t=bid(surplus, surplus=surplus))
        assert list(me.turn()) == says


def test_eq6_a_teams_reward_is_the_sum_over_its_members():
    me = bidder(task("t", 400, team_size=3))
    me.hear("a", t=bid(60, surplus=60))
    me.hear("c", t=bid(60, surplus=60))
    assert list(me.turn()) == ["t"]


def test_eq6_displacing_a_member_earns_no_team_reward():
    me = bidder(task("t", 400, team_size=2))
    me.hear("a", t=bid(250, surplus=250))
    me.hear("c", t=bid(-200, surplus=0))
    assert me.turn() == {}


def test_fig1_line5_the_bundle_grows_until_no_task_gains():
    me = bidder(*(task(f"t{n}", 10 * n) for n in range(7)), task("loses", -301))
    assert list(me.turn(4)) == [f"t{n}" for n in range(7)]
    assert me.is_settled


def test_fig1_line5_the_bundle_stops_at_its_limit():
    assert list(bidder(task("near", 10), task("far", 20), kind=Cbaa).turn(2)) == ["near"]


@pytest.mark.parametrize(("team_size", "bids"), [(1, 3), (2, 1)])
def test_fig1_the_loop_pauses_after_three_bids_or_one_for_a_team(team_size, bids):
    me = bidder(*(task(f"t{n}", 10 * n, team_size=team_size) for n in range(7)))
    assert len(me.turn()) == bids
    assert len(me.turn()) == 2 * bids


def test_fig1_line9_a_team_with_room_takes_any_bid():
    me = bidder(task("t", 100, team_size=2))
    me.hear("a", t=999)
    assert values(me.turn()) == {"t": 200}


@pytest.mark.parametrize(("lowest", "says"), [(199, ["t"]), (201, [])])
def test_fig1_line11_a_full_team_is_bid_for_only_above_its_lowest_bid(lowest, says):
    me = bidder(task("t", 100, team_size=2))
    me.hear("a", t=999)
    me.hear("c", t=lowest)
    assert list(me.turn()) == says


@pytest.mark.parametrize(("holder", "says"), [(199, ["t"]), (201, [])])
def test_fig1_line17_a_task_for_one_is_bid_for_only_above_its_holder(holder, says):
    me = bidder(task("t", 100))
    me.hear("a", t=holder)
    assert list(me.turn()) == says


def test_fig1_line20_the_best_valid_task_is_taken_first():
    now = {"latest_s": 10.0, "duration_s": 60.0}
    me = bidder(task("near", 10, **now), task("nearer", 5, **now), task("taken", 1, **now))
    me.hear("a", taken=999)
    assert list(me.turn()) == ["nearer"]


def test_no_bid_is_above_an_earlier_one_in_the_bundle():
    assert values(bidder(task("first", 100), task("second", 101)).turn()) == {
        "first": 200,
        "second": 200,
    }


def test_an_agent_that_is_outbid_releases_the_later_bids_that_were_priced_with_that_task():
    me = bidder(task("first", 100), task("second", 150))
    assert values(me.turn()) == {"first": 200, "second": 200}
    me.hear("a", first=250)
    assert values(me.turn()) == {"second": 150}


def test_but_it_keeps_those_on_which_teammates_count():
    me = bidder(task("first", 100), task("lift", 150, team_size=2))
    me.turn()
    me.hear("a", first=250)
    assert values(me.turn()) == {"lift": 200}


def test_an_agent_chooses_again_when_a_better_task_comes_free():
    now = {"latest_s": 30.0, "duration_s": 60.0}
    me = bidder(task("best", 10, **now), task("second", 20, **now))
    me.hear("a", best=999)
    assert list(me.turn()) == ["second"]
    me.hear("a")
    assert list(me.turn()) == ["best"]


def test_fig2_line3_one_message_settles_every_task_that_it_names():
    me = bidder(task("x", 999), task("y", 999))
    me.hear("a", x=5, y=5)
    assert list(me.booked()) == ["x", "y"]


def test_fig2_line5_the_highest_bid_holds_a_task_for_one_and_a_tie_goes_to_the_highest_id():
    me = bidder(task("t", 999))
    me.hear("c", t=5)
    me.hear("a", t=6)
    assert me.team("t") == ("a",)
    me.hear("d", t=6)
    assert me.team("t") == ("d",)


def test_fig2_line9_a_bid_that_its_author_has_withdrawn_is_forgotten():
    me = bidder(task("t", 999, team_size=2))
    me.hear("a", t=5)
    me.hear("c", t=6)
    me.hear("a")
    assert me.team("t") == ("c",)


def test_fig2_line12_a_changed_bid_replaces_its_authors_old_one():
    me = bidder(task("t", 999, team_size=2))
    me.hear("a", t=5)
    me.hear("c", t=6)
    me.hear("a", t=7)
    assert me.team("t") == ("a", "c")


def test_fig2_line13_only_newer_news_of_an_agent_is_taken_whoever_relays_it():
    a, relay, me = (Ledger(name, math.inf, random.Random(0), 0) for name in "arb")

    def pass_on(sender, receiver, now_s):
        (message,) = sender.messages(envelope("r"), now_s, calm=False)
        receiver.receive(message, None, now_s)
        return message

    a.publish(Note(uav="a", version=0, data=b"old"), 0.0)
    old = pass_on(a, me, 0.0)
    a.publish(Note(uav="a", version=0, data=b"new"), 1.0)
    pass_on(a, relay, 1.0)
    pass_on(relay, me, 2.0)
    me.receive(old, None, 3.0)
    assert me.notes["a"].data == b"new"


def test_fig2_line15_bids_from_different_agents_merge_into_one_team():
    me = bidder(task("t", 999, team_size=3))
    me.hear("a", t=5)
    me.hear("c", t=6)
    assert me.team("t") == ("c", "a")


def test_fig2_line18_a_higher_bid_displaces_the_lowest_member_who_then_withdraws():
    me = bidder(task("t", 100, team_size=2))
    me.hear("a", t=250)
    assert list(me.turn()) == ["t"]
    me.hear("c", t=201)
    assert (me.team("t"), me.turn()) == (("a", "c"), {})


def test_eq9_a_bidder_displaces_only_a_member_with_its_equipment():
    fleet = [agent(name, carries=kit) for name, kit in zip("abcd", "xyyx", strict=True)]
    me = bidder(task("t", 999, team_size=2, equipment=("x", "y")), fleet=fleet)
    me.hear("a", t=50)
    me.hear("c", t=1)
    me.hear("d", t=60)
    assert me.team("t") == ("d", "c")


@pytest.mark.parametrize(("alike", "says"), [(199, ["t"]), (201, [])])
def test_eq9_the_bid_to_beat_is_that_of_the_member_with_the_same_equipment(alike, says):
    fleet = [agent("a", carries="x"), agent("b", carries="x"), agent("c", carries="y")]
    me = bidder(task("t", 100, team_size=2, equipment=("x", "y")), fleet=fleet)
    me.hear("a", t=alike)
    me.hear("c", t=1)
    assert list(me.turn()) == says
    assert me.team("t") == ("b" if says else "a", "c")


@pytest.mark.parametrize(("rival", "says"), [("a", ["t"]), ("c", [])])
def test_eq9_a_tie_goes_to_the_highest_id(rival, says):
    me = bidder(task("t", 100, team_size=2))
    me.hear("d", t=999)
    me.hear(rival, t=200)
    assert list(me.turn()) == says
    assert me.team("t") == ("d", max(rival, "b"))


@pytest.mark.parametrize(("quitting", "says"), [(True, []), (False, ["t"])])
def test_eq10_an_agent_quits_a_team_that_has_not_filled_after_delta(quitting, says):
    me = bidder(task("t", team_size=2), quitting=quitting)
    assert list(me.turn(5)) == ["t"]
    assert list(me.turn(5)) == says
    assert me.is_settled


def turns_until_it_quits(me):
    return next(turns for turns in range(1, 20) if not me.turn())


def test_eq10_the_wait_begins_again_when_the_team_changes():
    me = bidder(task("t", team_size=4))
    assert list(me.turn(5)) == ["t"]
    me.hear("a", t=10)
    assert turns_until_it_quits(me) > 5


def test_eq10_a_smaller_half_team_quits_first():
    alone, with_two = (bidder(task("t", team_size=4)) for _ in range(2))
    with_two.hear("a", t=10)
    with_two.hear("c", t=10)
    assert turns_until_it_quits(alone) + 1 < turns_until_it_quits(with_two)


def test_eq10_a_whole_team_is_never_quit():
    me = bidder(task("t", team_size=2))
    me.hear("a", t=10)
    assert list(me.turn(50)) == ["t"]


def test_eq10_the_task_is_unfeasible_until_another_agent_assigns_itself():
    me = bidder(task("t", team_size=3))
    me.hear("a", t=10)
    assert me.turn(10) == {}
    me.hear("a", t=20)
    assert me.turn() == {}
    me.hear("c", t=10)
    assert list(me.turn()) == ["t"]


def test_eq10_it_does_not_return_again_and_again_for_one_whom_it_only_displaces():
    fleet = [agent("a", carries="x"), agent("b", carries="x"), agent("c", carries="y")]
    me = bidder(task("t", equipment=("x", "y")), fleet=fleet)
    assert me.turn(10) == {}
    me.hear("a", t=10)
    assert list(me.turn()) == ["t"]
    me.hear("a")
    assert me.turn(10) == {}
    me.hear("a", t=10)
    assert me.turn() == {}


@pytest.mark.parametrize(
    "data", [b"short", encode({7: bid(1)}), encode({0: bid(math.nan)}), encode({0: bid(1)}) * 2]
)
def test_bids_that_no_correct_agent_would_send_are_refused(data):
    with pytest.raises(MalformedMessage):
        bidder(task("t")).algorithm.receive("a", data)
