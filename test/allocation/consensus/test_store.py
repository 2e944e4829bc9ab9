import dataclasses
import itertools
import math
import random

import pytest

from cbga_ros.allocation.consensus.messages import Bids, Note, Offer, Profile
from cbga_ros.allocation.consensus.records import (
    offer_of,
    page_bytes,
    paginate,
    profile_of,
    schedule_of,
    sealed,
)
from cbga_ros.allocation.consensus.store import BUCKET_COUNT, OFFER, Store
from cbga_ros.allocation.consensus.wire import MalformedMessage
from cbga_ros.allocation.schedule import Booking
from support.allocation import agent, envelope

TASKS = frozenset({"x", "y"})
NOTE = sealed(Note(uav="b", version=0, data=b"bids"), 1)
PROFILE = sealed(profile_of(agent("b"), "Cbga"), 1)
AN_OFFER = offer_of((Booking("x", ("a", "b"), 1.0),), 5.0, "b", 0, 0)
BIG_SCHEDULE = tuple(
    Booking(f"{n:064}", tuple(f"{m:064}" for m in range(n, n + 30)), n / 3) for n in range(40)
)


def message(*records):
    by_kind = (tuple(r for r in records if type(r) is kind) for kind in (Profile, Note, Offer))
    return Bids(envelope("b"), (0,) * BUCKET_COUNT, *by_kind)


def store_of(records):
    store = Store()
    for record in records:
        for key, whole in store.read(message(record), TASKS):
            store.put(key, whole)
    return store


def test_the_order_of_arrival_does_not_matter():
    withdrawn = sealed(dataclasses.replace(NOTE, data=b"none"), 2)
    better = offer_of((), 6.0, "a", 0, 0)
    stores = map(store_of, itertools.permutations([NOTE, withdrawn, AN_OFFER, better]))
    assert {(frozenset(s.records.values()), tuple(s.digest)) for s in stores} == {
        (frozenset({withdrawn, better}), tuple(store_of([withdrawn, better]).digest))
    }


def test_offers_rank_by_revision_then_epoch_then_score_then_author():
    ranks = [
        (9.0, "a", 0, 1),
        (9.0, "b", 0, 1),
        (10.0, "a", 0, 1),
        (1.0, "a", 0, 2),
        (0, "a", 1, 0),
    ]
    for worse, better in itertools.pairwise(offer_of((), *rank) for rank in ranks):
        assert store_of([better, worse]).records[OFFER] == better


def test_a_long_record_is_put_together_from_shuffled_and_repeated_pages():
    old, new = (paginate(offer_of(BIG_SCHEDULE, score, "b", 1, 0), 1000) for score in (1.0, 2.0))
    assert max(map(page_bytes, new)) <= 1000
    assert OFFER not in store_of(new[1:]).records
    pages = old + new * 2
    random.Random(0).shuffle(pages)
    held = store_of(pages).records[OFFER]
    assert (held.score, schedule_of(held)) == (2.0, BIG_SCHEDULE)


def test_a_long_note_is_put_together_again():
    note = sealed(Note(uav="b", version=0, data=random.Random(0).randbytes(5000)), 1)
    assert list(store_of(paginate(note, 1000)).records.values()) == [note]


@pytest.mark.parametrize(
    ("record", "fields"),
    [
        (NOTE, {"ending": 3}),
        (NOTE, {"uav": ""}),
        (NOTE, {"uav": "b" * 65}),
        (NOTE, {"page": 1}),
        (NOTE, {"pages": 0}),
        (NOTE, {"version": 2**32 - 1}),
        (PROFILE, {"speed_m_s": 0.0}),
        (PROFILE, {"position": (math.inf, 0.0, 0.0)}),
        (PROFILE, {"endurance_s": math.nan}),
        (PROFILE, {"equipment": ("x" * 2000,)}),
        (AN_OFFER, {"score": math.nan}),
        (AN_OFFER, {"tasks": ("unknown",)}),
        (AN_OFFER, {"members": (0, 2)}),
        (AN_OFFER, {"members": (0, 0)}),
        (AN_OFFER, {"team_sizes": (3,)}),
        (AN_OFFER, {"is_backwards": ()}),
        (AN_OFFER, {"stops_first": (True,)}),
    ],
)
def test_a_malformed_record_is_refused_with_all_that_came_with_it(record, fields):
    store, first_page = Store(), paginate(offer_of(BIG_SCHEDULE, 1.0, "b", 1, 0), 1000)[0]
    with pytest.raises(MalformedMessage):
        store.read(message(dataclasses.replace(record, **fields), first_page), TASKS)
    assert vars(store) == vars(Store())


def test_a_digest_of_the_wrong_length_is_refused():
    with pytest.raises(MalformedMessage):
        Store().read(Bids(envelope(), ()), TASKS)
