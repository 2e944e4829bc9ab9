import dataclasses
import random

import pytest

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.mission.errors import InputError
from cbga_ros.sim.planning import Swarm
from cbga_ros.sim.radio import RadioFaults
from support.allocation import AUCTION_ONLY, QUICK, agent, mission, run_for, settled, task, teams
from support.draws import cuts_for

LINE = mission(
    [agent("a"), agent("b", 50), agent("c", 100)],
    [task("west", 0, 10), task("east", 100, 10)],
    range_m=60.0,
)
SHARED_OUT = {"west": ("a",), "east": ("c",)}
REPLAN = (Booking("added in flight", ("b", "d"), 70.0),)


def without(name, some_mission=LINE):
    """A swarm in which one agent is not switched on, and a function that switches it on."""
    swarm = Swarm(some_mission, settings=QUICK)
    position = swarm.positions.pop(name)
    assert swarm.settle()
    return swarm, lambda: swarm.positions.update({name: position})


def restart(swarm, spec):
    swarm.allocators[spec.id] = Allocator(spec, LINE.tasks, LINE.rules, seed=0, settings=QUICK)
    return swarm.allocators[spec.id]


def schedules(swarm):
    return {allocator.schedule for allocator in swarm.allocators.values()}


def close_all(swarm):
    for name in swarm.positions:
        swarm.allocators[name].close()


def test_an_agent_learns_of_the_others_only_by_message():
    swarm = Swarm(LINE, settings=QUICK)
    assert set(swarm.allocators["a"].roster) == {"a"}
    swarm.settle()
    assert dict(swarm.allocators["a"].roster) == {spec.id: spec for spec in LINE.agents}


def test_nobody_says_agreed_before_holding_the_final_plan():
    for seed in range(5):
        swarm, first_word = Swarm(LINE, settings=QUICK, seed=seed, faults=RadioFaults(0.3)), {}
        while len(first_word) < 3:
            swarm.step()
            first_word = {
                n: a.schedule for n, a in swarm.allocators.items() if a.agreed
            } | first_word
        run_for(swarm, 5)
        assert set(first_word.values()) == schedules(swarm)
        assert len(schedules(swarm)) == 1


def test_a_newcomer_before_the_flight_reopens_the_auction():
    swarm, switch_on = without("c")
    assert teams(swarm.allocators["a"].schedule)["east"] == ("b",)
    switch_on()
    assert swarm.settle()
    assert teams(swarm.allocators["a"].schedule) == SHARED_OUT


def test_a_node_that_restarts_elsewhere_with_no_memory_displaces_its_old_records():
    swarm = settled(LINE)
    restart(swarm, agent("c", 100, 200))
    assert swarm.settle()
    assert teams(swarm.allocators["a"].schedule) == {"west": ("a",), "east": ("b",)}


def test_the_others_do_not_wait_for_ever_for_an_agent_that_fell_silent():
    swarm = Swarm(LINE, settings=QUICK)
    run_for(swarm, 0.8)
    del swarm.positions["c"]
    assert swarm.settle()
    assert QUICK.patience_s < swarm.now_s < 2 * QUICK.patience_s


def test_a_newcomer_in_flight_is_given_the_plan_and_does_not_change_it():
    swarm, switch_on = without("c")
    flown = swarm.allocators["a"].schedule
    close_all(swarm)
    switch_on()
    assert swarm.settle()
    assert schedules(swarm) == {flown}


def test_a_restarted_node_that_closes_at_once_is_given_the_newest_replan():
    swarm = settled(LINE)
    close_all(swarm)
    swarm.allocators["a"].offer(REPLAN, -5.0)
    run_for(swarm, 2)
    restarted = restart(swarm, LINE.agents[2])
    restarted.close()
    assert (restarted.schedule, restarted.agreed) == ((), False)
    run_for(swarm, 3)
    assert (restarted.schedule, restarted.revision, restarted.agreed) == (REPLAN, 1, True)


def test_of_two_replans_at_once_the_better_is_flown():
    swarm = settled(LINE)
    close_all(swarm)
    swarm.allocators["a"].offer(REPLAN, 2.0)
    swarm.allocators["c"].offer((), 1.0)
    run_for(swarm, 1)
    assert schedules(swarm) == {REPLAN}


def test_closing_in_the_middle_of_the_auction_offers_what_is_held():
    swarm = Swarm(LINE, settings=QUICK)
    while swarm.allocators["a"].version < 3:
        swarm.step()
    swarm.allocators["a"].close()
    run_for(swarm, 2)
    (schedule,) = schedules(swarm)
    assert teams(schedule)["west"] == ("a",)


def test_the_schedule_is_a_new_object_only_when_it_changes():
    allocator = settled(LINE).allocators["a"]
    before = allocator.schedule
    allocator.close()
    allocator.offer(tuple(iter(before)), allocator.score)
    assert allocator.schedule is before


def test_counters_go_on_from_the_journal():
    assert Allocator(agent("a"), (), LINE.rules, seed=0, first_version=40).version > 40


def test_agreement_is_reached_round_a_ring_of_one_way_links():
    everyone_in_range = mission(LINE.agents, LINE.tasks)
    faults = RadioFaults(loss=0.3, cut_links=cuts_for("one-way ring", list("abc")))
    (schedule,) = schedules(settled(everyone_in_range, faults=faults))
    assert teams(schedule) == SHARED_OUT


def test_no_message_outgrows_a_packet_with_the_longest_names():
    kit = [f"{n:064}" for n in range(30)]
    fleet = [agent(f"{n:é>32}", n, carries=kit) for n in range(3)]
    tasks = [task(f"{n:064}", n, team_size=1 + n % 3) for n in range(45)]
    swarm = settled(mission(fleet, tasks), dataclasses.replace(QUICK, effort=0.01))
    assert len(swarm.allocators[fleet[0].id].schedule) == 45
    assert 1200 < swarm.radio.largest_bytes <= MAX_MESSAGE_BYTES


def test_traffic_stays_under_10_kb_a_second_and_under_2_once_agreed():
    rng = random.Random(0)
    fleet = [agent(f"uav{n}", 30 * n) for n in range(10)]
    tasks = [task(f"t{n}", rng.uniform(0, 300), 50, team_size=2) for n in range(20)]
    case = mission(fleet, tasks, range_m=70.0)
    swarm = Swarm(case, settings=AUCTION_ONLY, faults=RadioFaults(loss=0.3))

    def most_bytes_in(seconds):
        before = swarm.radio.bytes_by_sender.copy()
        run_for(swarm, seconds - 0.01)
        return max((swarm.radio.bytes_by_sender - before).values())

    while not swarm.is_agreed(list(swarm.positions)):
        assert most_bytes_in(1) < 10_000
    assert most_bytes_in(5) < 5 * 2000


@pytest.mark.parametrize("bad", [{"effort": -1.0}, {"effort": float("nan")}, {"patience_s": 0.0}])
def test_senseless_settings_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        AllocationSettings(**bad)
