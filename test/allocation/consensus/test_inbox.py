import math

import pytest

from cbga_ros.allocation.consensus.inbox import Inbox
from support.allocation import envelope

HERE = (0.0, 0.0, 0.0)


@pytest.fixture
def inbox():
    return Inbox("me", boot=5, fingerprint=7, range_m=100.0)


def test_a_neighbour_is_admitted_up_to_the_very_edge_of_the_range(inbox):
    assert inbox.admits(envelope(position=(100.0, 0.0, 0.0)), HERE)


@pytest.mark.parametrize(
    "normal", [envelope("me", boot=5), envelope(position=(101.0, 0.0, 0.0), mission=8)]
)
def test_our_echo_and_the_distant_are_dropped_without_a_word(inbox, normal):
    assert not inbox.admits(normal, HERE)
    assert (inbox.ignored, inbox.take_warnings(), inbox.conflict) == (0, [], "")


@pytest.mark.parametrize(
    ("foreign", "cause"),
    [
        (envelope(protocol=200), "protocol 200"),
        (envelope(mission=8), "different mission"),
        (envelope("me", boot=6), "another UAV"),
    ],
)
def test_a_conflict_is_counted_each_time_and_reported_once(inbox, foreign, cause):
    assert not any(inbox.admits(foreign, HERE) for _ in range(3))
    (warning,) = inbox.take_warnings()
    assert cause in warning
    assert cause in inbox.conflict
    inbox.clear_conflict()
    assert (inbox.ignored, inbox.take_warnings(), inbox.conflict) == (3, [], "")


def test_malformed_messages_are_reported_once_for_each_sender_and_block_nothing(inbox):
    assert not inbox.admits(envelope(position=(math.nan, 0.0, 0.0)), HERE)
    inbox.reject(envelope("a"), "a task is unknown")
    inbox.reject(envelope("b"), "a task is unknown")
    assert (inbox.ignored, len(inbox.take_warnings()), inbox.conflict) == (3, 2, "")


def test_two_others_with_one_id_are_a_conflict(inbox):
    for boot in 1, 2, 1, 2, 1, 2:
        inbox.admits(envelope("b", boot=boot), HERE)
    assert [inbox.conflict] == inbox.take_warnings() == ["two UAVs have the id b"]


def test_restarts_are_no_conflict_even_with_a_late_message(inbox):
    for boot in 1, 1, 2, 1, 2, 2, 3, 4, 5, 5:
        assert inbox.admits(envelope("b", boot=boot), HERE)
    assert (inbox.conflict, inbox.take_warnings()) == ("", [])
