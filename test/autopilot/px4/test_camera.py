"""The account of photos, against the built-in trigger over a link that loses messages."""

import math
import random
from collections import Counter
from types import SimpleNamespace

import pytest

from cbga_ros.autopilot.px4.camera import Px4Camera
from cbga_ros.payload.interface import Fate, PayloadRequest
from cbga_ros.sim.vehicle.devices import CameraTrigger

STILL = (0.0, 0.0, 0.0)


def never(_):
    return False


def survey(count, *, busy_s, period_s=1.0, loses_command=never, loses_answer=never, cancel_s=None):
    """Returns how many photos were really taken, the fates that were told, and the answer."""
    camera, trigger = Px4Camera(SimpleNamespace(position=STILL, heading_rad=0.0)), CameraTrigger()
    trigger.least_interval_s = busy_s
    wanted = PayloadRequest("a", "t", "photos", {"period": period_s}, ("a",), 1, 0.0, ())
    end_s, fates, answer = (count - 0.5) * period_s, Counter(), None
    for tick in range(round(10 * end_s) + 150):
        now_s = tick / 10
        for ack in trigger.step(STILL, STILL, now_s):
            if not loses_answer(now_s):
                camera.hear(ack)
        if answer or now_s >= (cancel_s or math.inf):
            wanted = None
        commands, reports = camera.step(wanted, now_s, is_flown=now_s > end_s, has_acks=True)
        for command in commands:
            if not loses_command(now_s):
                trigger.hear(command, now_s)
        fates.update(report.photo.fate for report in reports if report.photo)
        answer = next((report for report in reports if report.success is not None), answer)
    return len(trigger.photos), fates, answer


def by_chance(share, seed):
    dice = random.Random(seed)
    return lambda _: dice.random() < share


def between(first_s, last_s):
    return lambda now_s: first_s < now_s < last_s


@pytest.mark.parametrize("link", ["loses_answer", "loses_command"])
def test_the_count_is_the_cameras_own_although_a_tenth_of_the_messages_are_lost(link):
    taken, fates, answer = survey(200, busy_s=0.6, **{link: by_chance(0.1, seed=1)})
    assert taken == fates[Fate.TAKEN] == 200 and '"confirmed": true' in answer.result


@pytest.mark.parametrize("busy_s", [0.001, 0.35, 0.9, 1.6])
@pytest.mark.parametrize("loss", [0.1, 0.4])
def test_no_photo_is_ever_confirmed_falsely_or_left_out_of_the_account(busy_s, loss):
    links = {"loses_command": by_chance(loss, seed=1), "loses_answer": by_chance(loss, seed=2)}
    taken, fates, answer = survey(60, busy_s=busy_s, **links)
    assert fates[Fate.TAKEN] <= taken <= fates[Fate.TAKEN] + fates[Fate.UNCONFIRMED]
    assert not answer.success or fates[Fate.TAKEN] + fates[Fate.MISSED] == 60


def test_the_answer_to_a_later_shot_does_not_confirm_one_that_was_lost():
    taken, fates, answer = survey(5, busy_s=0.001, loses_command=between(1.95, 2.95))
    assert (taken, fates[Fate.TAKEN], fates[Fate.MISSED]) == (4, 4, 1)
    assert '"confirmed": false, "missed": 1' in answer.result


def test_a_camera_that_is_too_quick_to_be_asked_costs_a_spare_which_is_named():
    taken, fates, _ = survey(5, busy_s=0.001, loses_answer=between(2.05, 2.15))
    assert (taken, fates) == (6, {Fate.TAKEN: 5, Fate.UNCONFIRMED: 1})


def test_ten_a_second_are_all_taken():
    taken, fates, _ = survey(50, busy_s=0.001, period_s=0.1)
    assert (taken, fates) == (50, {Fate.TAKEN: 50})


def test_a_shot_is_still_settled_after_its_work_was_broken_off():
    taken, fates, answer = survey(5, busy_s=0.6, loses_answer=between(2.05, 2.15), cancel_s=2.05)
    assert (taken, fates, answer) == (3, {Fate.TAKEN: 3}, None)
