"""Makes records, cuts them into pages that fit a packet, and checks those that arrive."""

import dataclasses
import hashlib
import itertools
import math
from array import array
from collections.abc import Sequence
from typing import Any, TypeVar

from cbga_ros.allocation.consensus.messages import (
    Column,
    Improvement,
    Offer,
    Profile,
    Progress,
    Record,
)
from cbga_ros.allocation.consensus.wire import MalformedMessage, layout, text_bytes, wire_bytes
from cbga_ros.allocation.schedule import Booking, Row, Schedule
from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import MAX_ID_BYTES, AgentSpec

R = TypeVar("R", bound=Record)

_MAX_VERSION = 2**32 - 2**20  # leaves room to count on from any version that is accepted
# The radio's budget paces the auction, so what most missions do not use must take no bytes.
_RARE_LIMITS = (
    *("climb_m_s", "descent_m_s", "acceleration_m_s2", "top_speed_m_s"),
    *("battery_s", "turnaround_s"),
)
_STOPS_FIRST = 1 << 15  # in `Offer.members`
_LIMIT_MARK = "\t"  # which no item of equipment can hold


def hash32(value: object) -> int:
    """The same in every process, for a value made of text, numbers and tuples."""
    return int.from_bytes(hashlib.blake2s(repr(value).encode(), digest_size=4).digest(), "big")


def sealed(record: R, version: int) -> R:
    """The record with its version and its checksum."""
    record = dataclasses.replace(record, version=version, checksum=0)
    return dataclasses.replace(record, checksum=hash32(record))


def with_direction(time_s: float, *, backwards: bool) -> float:
    """No start is before 0, so its sign is free to say which way a route is flown."""
    return math.copysign(time_s, -1 if backwards else 1)


def is_backwards(signed_s: float) -> bool:
    """The direction that `with_direction` was given."""
    return math.copysign(1, signed_s) < 0


def profile_of(agent: AgentSpec) -> Profile:
    """The profile of an agent that has not begun to bid."""
    east, north, up = map(float, agent.position)
    end_east, end_north, end_up = map(float, agent.end or (0, 0, 0))
    limits = [
        f"{_LIMIT_MARK}{name} {float(getattr(agent, name))!r}"
        for name in _RARE_LIMITS
        if getattr(agent, name) != getattr(AgentSpec, name)
    ]
    return Profile(
        uav=agent.id,
        version=0,
        closed=False,
        ends_anywhere=agent.end is None,
        lacks=agent.lacks,
        position=(east, north, up),
        end=(end_east, end_north, end_up),
        speed_m_s=float(agent.speed_m_s),
        endurance_s=float(agent.endurance_s),
        equipment=(*sorted(agent.equipment), *limits),
    )


def agent_of(profile: Profile) -> AgentSpec:
    """The agent that the profile describes."""
    return AgentSpec(
        profile.uav,
        profile.position,
        None if profile.ends_anywhere else profile.end,
        profile.speed_m_s,
        frozenset(item for item in profile.equipment if not item.startswith(_LIMIT_MARK)),
        profile.endurance_s,
        lacks=profile.lacks,
        **_rare_limits(profile),
    )


def _rare_limits(profile: Profile) -> dict[str, float]:
    pairs = (item.split() for item in profile.equipment if item.startswith(_LIMIT_MARK))
    try:
        return {name: float(value) for name, value in pairs if name in _RARE_LIMITS}
    except ValueError:
        raise MalformedMessage("a profile has a limit that is no number") from None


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
        starts_s=tuple(with_direction(b.start_s, backwards=b.is_backwards) for b in schedule),
        team_sizes=tuple(len(booking.team) for booking in schedule),
        members=tuple(
            number[uav] | _STOPS_FIRST * (uav in b.stopping) for b in schedule for uav in b.team
        ),
    )
    return sealed(offer, revision)


def schedule_of(offer: Offer) -> Schedule:
    """The schedule that the offer holds."""
    names, first, schedule = [offer.uavs[place % _STOPS_FIRST] for place in offer.members], 0, []
    has_stops = max(offer.members, default=0) >= _STOPS_FIRST
    for task, size, start_s in zip(offer.tasks, offer.team_sizes, offer.starts_s, strict=True):
        places, first = range(first, first + size), first + size
        team = tuple(names[places.start : first])
        stopping = (
            [names[p] for p in places if offer.members[p] & _STOPS_FIRST] if has_stops else ()
        )
        schedule.append(Booking(task, team, abs(start_s), is_backwards(start_s), tuple(stopping)))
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
    arrays = [field for field in layout(record) if field.is_sequence]
    blank: dict[str, Any] = {field.name: () for field in arrays}
    room = most_bytes - page_bytes(dataclasses.replace(record, **blank)) - 8 * len(arrays)
    contents, used = [dict(blank)], 0
    for field in arrays:
        for item in getattr(record, field.name):
            size = text_bytes(item) if field.is_text else field.width
            if used + size > room:
                contents.append(dict(blank))
                used = 0
            contents[-1][field.name] += (item,)
            used += size
    return [
        dataclasses.replace(record, page=number, pages=len(contents), **content)
        for number, content in enumerate(contents)
    ]


def assemble(pages: Sequence[R]) -> R:
    """The record from all of its pages, in order."""
    arrays: dict[str, Any] = {
        field.name: tuple(item for page in pages for item in getattr(page, field.name))
        for field in layout(pages[0])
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
        limits = {"speed_m_s": record.speed_m_s, **_rare_limits(record)}
        numbers = *record.position, *record.end, *limits.values()
        _require(math.isfinite(sum(numbers)), "a profile has a number that is not finite")
        _require(limits.pop("turnaround_s", 0.0) >= 0, "a profile has a turnaround below zero")
        _require(min(limits.values()) > 0, "a profile has no speed")
        _require(not math.isnan(record.endurance_s), "a profile has no endurance")
        _require_names(record.equipment)
    elif isinstance(record, Column):
        _require_bookable(record.tasks, known_tasks, record.values, record.ready_s)
    elif isinstance(record, Progress):
        _require(math.isfinite(record.gain + record.earlier_gain), "a gain is not finite")
    elif isinstance(record, Improvement):
        _require_bookable(record.ways, None, record.starts_s, record.team_sizes)
        _require(sum(record.team_sizes) == len(record.members), "its teams do not add up")
    elif isinstance(record, Offer):
        known_tasks = None if record.version else known_tasks
        _require_bookable(record.tasks, known_tasks, record.starts_s, record.team_sizes)
        _require_names(record.uavs + record.tasks)
        is_whole = sum(record.team_sizes) == len(record.members) and all(record.team_sizes)
        are_named = all(p >= 0 and p % _STOPS_FIRST < len(record.uavs) for p in record.members)
        _require(is_whole and are_named, "an offer's teams do not add up")
        teams = (booking.team for booking in schedule_of(record))
        _require(all(len(set(team)) == len(team) for team in teams), "a team repeats a member")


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
