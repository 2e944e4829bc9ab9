"""Makes records, cuts them into pages that fit a packet, and checks those that arrive."""

import dataclasses
import functools
import hashlib
import itertools
import math
import operator
from array import array
from collections.abc import Sequence
from typing import Any, TypeVar

from cbga_ros.allocation.consensus.messages import (
    PROFILE_LIMITS,
    Ending,
    Improvement,
    Note,
    Offer,
    Profile,
    Progress,
    Record,
)
from cbga_ros.allocation.consensus.wire import MalformedMessage, layout, text_bytes, wire_bytes
from cbga_ros.allocation.schedule import Booking, Row, Schedule
from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import MAX_ID_BYTES, AgentSpec
from cbga_ros.mission.tasks.parts import undivided

R = TypeVar("R", bound=Record)

_MAX_VERSION = 2**32 - 2**20  # leaves room to count on from any version that is accepted
_limits_of = operator.attrgetter(*PROFILE_LIMITS)


def hash32(value: object) -> int:
    """The same in every process, for a value made of text, numbers and tuples."""
    return int.from_bytes(hashlib.blake2s(repr(value).encode(), digest_size=4).digest(), "big")


def sealed(record: R, version: int) -> R:
    """The record with its version and its checksum."""
    record = dataclasses.replace(record, version=version, checksum=0)
    return dataclasses.replace(record, checksum=hash32(record))


def profile_of(agent: AgentSpec, algorithm: str) -> Profile:
    """The profile of an agent whose flight has not begun."""
    east, north, up = map(float, agent.position)
    end_east, end_north, end_up = map(float, agent.end or (0, 0, 0))
    limits: dict[str, Any] = {name: float(getattr(agent, name)) for name in PROFILE_LIMITS}
    return Profile(
        uav=agent.id,
        version=0,
        closed=False,
        ends_anywhere=agent.end is None,
        lacks=agent.lacks,
        take_off_turns=agent.take_off_turns,
        landing_turns=agent.landing_turns,
        crowd=agent.crowd,
        algorithm=algorithm,
        position=(east, north, up),
        end=(end_east, end_north, end_up),
        equipment=tuple(sorted(agent.equipment)),
        **limits,
    )


def agent_of(profile: Profile) -> AgentSpec:
    """The agent that the profile describes."""
    return AgentSpec(
        id=profile.uav,
        position=profile.position,
        end=None if profile.ends_anywhere else profile.end,
        equipment=frozenset(profile.equipment),
        lacks=profile.lacks,
        take_off_turns=profile.take_off_turns,
        landing_turns=profile.landing_turns,
        crowd=profile.crowd,
        **dict(zip(PROFILE_LIMITS, _limits_of(profile), strict=True)),
    )


def offer_of(schedule: Schedule, score: float, author: str, revision: int, epoch: int) -> Offer:
    """The schedule as a sealed record."""
    uavs = sorted({uav for booking in schedule for uav in booking.team})
    number = {uav: place for place, uav in enumerate(uavs)}
    offer = Offer(
        uav=author,
        version=revision,
        epoch=epoch,
        score=float(score),
        uavs=tuple(uavs),
        tasks=tuple(booking.task for booking in schedule),
        starts_s=tuple(booking.start_s for booking in schedule),
        is_backwards=tuple(booking.is_backwards for booking in schedule),
        team_sizes=tuple(len(booking.team) for booking in schedule),
        members=tuple(number[uav] for booking in schedule for uav in booking.team),
        stops_first=tuple(uav in booking.stopping for booking in schedule for uav in booking.team),
    )
    return sealed(offer, revision)


def schedule_of(offer: Offer) -> Schedule:
    """The schedule that the offer holds."""
    names = tuple(offer.uavs[place] for place in offer.members)
    schedule, first = [], 0
    for task, size, start_s, is_backwards in zip(
        offer.tasks, offer.team_sizes, offer.starts_s, offer.is_backwards, strict=True
    ):
        team = names[first : first + size]
        stopping = tuple(itertools.compress(team, offer.stops_first[first : first + size]))
        schedule.append(Booking(task, team, start_s, is_backwards, stopping))
        first += size
    return tuple(schedule)


def as_float32(*numbers: float) -> tuple[float, ...]:
    """As they will arrive, so that the author compares what the others do."""
    return tuple(array("f", numbers))


def improvement_of(
    rows: Sequence[Row], gain: float, author: str, epoch: int, round_number: int, share: int
) -> Improvement:
    """The bookings as a sealed record."""
    improvement = Improvement(
        uav=author,
        version=round_number,
        epoch=epoch,
        gain=gain,
        share=share,
        starts_s=as_float32(*(start_s for start_s, _, _ in rows)),
        ways=tuple(way for _, way, _ in rows),
        team_sizes=tuple(len(members) for _, _, members in rows),
        members=tuple(member for _, _, members in rows for member in members),
    )
    return sealed(improvement, round_number)


def rows_of(improvement: Improvement) -> list[Row]:
    """The bookings that it holds."""
    members = iter(improvement.members)
    teams = [tuple(itertools.islice(members, size)) for size in improvement.team_sizes]
    return list(zip(improvement.starts_s, improvement.ways, teams, strict=True))


def page_bytes(page: Record) -> int:
    """The most that the page adds to a message, wherever in it the page stands."""
    return (wire_bytes(page) + 3 & ~3) + 4


def paginate(record: R, most_bytes: int) -> list[R]:
    """Pages of at most that size. Each holds a stretch of the record's arrays, end to end."""
    if page_bytes(record) <= most_bytes:
        return [record]
    arrays = [field for field in layout(type(record)) if field.is_sequence]
    blank = {field.name: getattr(record, field.name)[:0] for field in arrays}
    room = most_bytes - page_bytes(dataclasses.replace(record, **blank)) - 8 * len(arrays)
    contents, used = [dict(blank)], 0
    for field in arrays:
        items, first = getattr(record, field.name), 0
        for place, item in enumerate(items):
            size = field.width or text_bytes(item)
            if used + size > room:
                contents[-1][field.name] = items[first:place]
                contents.append(dict(blank))
                first, used = place, 0
            used += size
        contents[-1][field.name] = items[first:]
    return [
        dataclasses.replace(record, page=number, pages=len(contents), **content)
        for number, content in enumerate(contents)
    ]


def assemble(pages: Sequence[R]) -> R:
    """The record from all of its pages, in order."""
    arrays: dict[str, Any] = {
        field.name: functools.reduce(operator.add, (getattr(page, field.name) for page in pages))
        for field in layout(type(pages[0]))
        if field.is_sequence
    }
    return dataclasses.replace(pages[0], page=0, pages=1, **arrays)


def check_page(page: Record) -> None:
    """Raise `MalformedMessage` unless the page can be ranked and filed."""
    if not 0 <= page.page < page.pages:
        raise MalformedMessage("a page is beyond the end of its record")
    if page.version >= _MAX_VERSION:
        raise MalformedMessage("a version is out of range")
    if len(page.uav.encode()) > MAX_ID_BYTES:
        raise MalformedMessage("an id is too long")
    if isinstance(page, Offer):
        _require(math.isfinite(page.score), "an offer has no score")
    elif not page.uav:
        raise MalformedMessage("a record has no author")
    elif isinstance(page, Improvement):
        _require(math.isfinite(page.gain), "an improvement has no gain")
        _require(0 <= page.share < MAX_AGENTS, "an improvement is of no share")


def check_record(record: Record, known_tasks: frozenset[str] | None) -> None:
    """Raise `MalformedMessage` unless the whole record makes sense. None: any task may exist."""
    if isinstance(record, Profile):
        _check_profile(record)
    elif isinstance(record, Note):
        _require(record.ending <= Ending.FAULT, "a note has an unknown ending")
    elif isinstance(record, Progress):
        _require(math.isfinite(record.gain + record.earlier_gain), "a gain is not finite")
    elif isinstance(record, Improvement):
        _require_bookable(record.ways, None, record.starts_s, record.team_sizes)
        _require(sum(record.team_sizes) == len(record.members), "its teams do not add up")
    elif isinstance(record, Offer):
        known_tasks = None if record.version else known_tasks
        by_task = record.starts_s, record.team_sizes, record.is_backwards
        _require_bookable(record.tasks, known_tasks, *by_task)
        _require_names(record.uavs + tuple(map(undivided, record.tasks)))
        is_whole = sum(record.team_sizes) == len(record.members) == len(record.stops_first)
        are_named = all(0 <= place < len(record.uavs) for place in record.members)
        _require(is_whole and are_named and all(record.team_sizes), "its teams do not add up")
        teams = (booking.team for booking in schedule_of(record))
        _require(all(len(set(team)) == len(team) for team in teams), "a team repeats a member")


def _check_profile(profile: Profile) -> None:
    paces = (
        profile.speed_m_s,
        profile.top_speed_m_s,
        profile.climb_m_s,
        profile.descent_m_s,
        profile.acceleration_m_s2,
    )
    is_finite = math.isfinite(sum(profile.position + profile.end + paces))
    _require(is_finite, "a profile has a number that is not finite")
    _require(min(paces) > 0, "a profile has no speed")
    _require(profile.battery_s > 0, "a profile has no battery")
    _require(profile.turnaround_s >= 0, "a profile has a turnaround below zero")
    _require(profile.capacity_kg >= 0, "a profile has a capacity below zero")
    _require(not math.isnan(profile.endurance_s), "a profile has no endurance")
    _require_names((profile.algorithm, *profile.equipment))


def _require_bookable(
    tasks: Sequence[object], known_tasks: frozenset[str] | None, *arrays: Sequence[float]
) -> None:
    distinct = set(tasks)
    if len(distinct) != len(tasks):
        raise MalformedMessage("a task is repeated")
    if known_tasks is not None and not distinct <= known_tasks:
        raise MalformedMessage("a task is unknown")
    for numbers in arrays:
        if len(numbers) != len(tasks):
            raise MalformedMessage("its arrays differ in length")
        if not math.isfinite(sum(numbers)):
            raise MalformedMessage("a number is not finite")


def _require_names(names: Sequence[str]) -> None:
    _require(all(0 < len(n.encode()) <= MAX_ID_BYTES for n in names), "a name is empty or too long")


def _require(condition: bool, why: str) -> None:
    if not condition:
        raise MalformedMessage(why)
