"""Makes the next mission from the records of flights."""

import json
import logging
import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cbga_ros.interchange.files import FileName, Source, as_list, open_all, save
from cbga_ros.interchange.importers.ids import MAX_AREA_ID_BYTES, Ids
from cbga_ros.interchange.remainder.areas import ground_within, rest_of_area
from cbga_ros.interchange.remainder.history import History, histories
from cbga_ros.interchange.remainder.routes import rest_of_route
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import (
    Device,
    Mission,
    PayloadAction,
    Rules,
    Task,
    in_prerequisite_order,
)
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.tasks.area import Area
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.mission.tasks.route import Route
from cbga_ros.mission.visits import repeated_of, visits_by_id
from cbga_ros.mission.writer import mission_document, mission_yaml
from cbga_ros.results.at_work import flown_at_work
from cbga_ros.results.coverage import coverage
from cbga_ros.results.keep_outs import closures
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import LoadOutcome

_NAMES_SHOWN = 12
_NOTICEABLE_SHARE = 0.01  # of an area. Less is lost in the corners of any flight


def remaining(records: Source | Iterable[Source], path: FileName | None = None) -> Mission:
    """A mission of the work that these records, or their files, leave undone.

    Flights are taken in the order given. With a `path`, the mission is also written there. What
    was left out or changed is logged as a warning. Raises `InputError`.
    """
    files = as_list(records)
    flights = _flights(files)
    last, known = _with_standing_keep_outs(flights[-1]), histories(flights)
    ids = Ids(known)
    tasks = [*_open_tasks(known, last.rules, ids), *_missed_photos(flights[-1], known, ids)]
    draft = replace(last, tasks=tuple(tasks))
    draft = replace(draft, rules=_no_lower_than(last, draft))
    mission = parse_mission(mission_document(draft), "the remaining mission")
    _note_ground_out_of_reach(flights, mission)
    _note("the agents still include what was lost: {}", flights[-1].lost)
    if path is not None:
        is_json = Path(path).suffix.lower() == ".json"
        text = json.dumps(mission_document(mission)) if is_json else mission_yaml(mission)
        save(path, f"{text}\n".encode(), files)
    return mission


def _flights(files: Sequence[Source]) -> list[FlightRecord]:
    flights: list[FlightRecord] = []
    for name, record in open_all(files):
        if isinstance(record, Mission):
            advice = "`cbga simulate` and `cbga fly` say where they left one"
            raise InputError(f"{name}: is a mission, not a flight record; {advice}")
        if not record.mission.agents:
            raise InputError(f"{name}: does not hold its mission, so what is left is not known")
        if flights and record.mission.rules.origin != flights[0].mission.rules.origin:
            raise InputError(f"{name}: has another origin; name only the flights of one job")
        flights.append(record)
    return flights


def _with_standing_keep_outs(record: FlightRecord) -> Mission:
    """Its mission, with the keep-outs that were declared in flight and never lifted."""
    zones = [each.zone for each in closures(record.events) if each.until_s == math.inf]
    names = [zone.id for zone in zones]
    _note("kept the keep-outs that were not lifted; delete any that no longer hold: {}", names)
    rules = record.mission.rules
    fence = replace(rules.fence, zones=(*rules.fence.zones, *zones))
    return replace(record.mission, rules=replace(rules, fence=fence))


def _open_tasks(known: Mapping[str, History], rules: Rules, ids: Ids) -> list[Task]:
    """What is left of each task, waiting for what is left of its prerequisites."""
    due = _visits_due(known)
    cancelled = {name for name, h in known.items() if h.is_cancelled and not h.is_done}
    cancelled -= {name for name, history in known.items() if history.same_as}
    _note("left out what was cancelled: {}", sorted(cancelled))
    lost = {name for name, h in known.items() if h.load and h.load.state == "lost"} - cancelled
    _note("left out the deliveries whose loads were lost: {}", sorted(lost))
    cancelled |= lost
    rest: dict[str, list[Task]] = {name: [] for name in known}
    awaiting = [
        replace(task, after=tuple(_first_find(name, known) for name in task.after))
        for task in (due.get(name, history.task) for name, history in known.items())
        if task
    ]
    blocked = set[str]()
    for task in in_prerequisite_order(awaiting):
        history = known[task.id]
        if history.is_done or history.is_cancelled or task.id in lost:
            continue
        if (cancelled | blocked).intersection(task.after):
            blocked.add(task.id)
            continue
        after = tuple(piece.id for name in task.after for piece in rest.get(name, ()))
        rest[task.id] = _rest_of(replace(history, task=replace(task, after=after)), rules, ids)
    _note("left out what waits for a cancelled task or a lost load: {}", sorted(blocked))
    tasks = [task for pieces in rest.values() for task in pieces]
    _note_what_to_check(tasks, known, due)
    return tasks


def _first_find(name: str, known: Mapping[str, History]) -> str:
    return (known[name].same_as or name) if name in known else name


def _visits_due(known: Mapping[str, History]) -> dict[str, Task | None]:
    """Each patrol goes on after its last visit that was made, and its next is due as its first was.

    None stands for a visit that a later one has made needless.
    """
    due: dict[str, Task | None] = {}
    for names in visits_by_id(known).values():
        made = max((k + 1 for k, name in enumerate(names) if known[name].is_done), default=0)
        missed = [name for name in names[:made] if not known[name].is_done]
        _note("left out the missed visits that a later one made up for: {}", missed)
        due |= dict.fromkeys(missed)
        visits = [known[name].task for name in names[made:]]
        first_s = min(0.0 if known[n].was_added else known[n].task.earliest_s for n in names)
        for visit in visits:
            sooner_s = visits[0].earliest_s - first_s
            window = visit.earliest_s - sooner_s, visit.latest_s - sooner_s
            due[visit.id] = replace(visit, earliest_s=window[0], latest_s=window[1])
    return due


def _rest_of(history: History, rules: Rules, ids: Ids) -> list[Task]:
    """The tasks that stand for one that is open. The first has its id."""
    task, fence = history.task, rules.fence
    if isinstance(task, Delivery) and history.load:
        return [_from_where_it_lies(task, history.load, rules)]
    rest = (rest_of_area if isinstance(task, Area) else rest_of_route)(history, fence)
    if rest is None:
        return [task]
    if not rest:
        _note("left out what has only slivers left: {}", [task.id])
    pieces: list[Task] = []
    for piece, share in rest:
        is_in_order = pieces and isinstance(piece, Route) and not piece.reversible
        is_stated = task.reward != Task.reward  # the default must still outweigh any flight
        piece = replace(
            piece,
            id=ids.like(task.id, MAX_AREA_ID_BYTES) if pieces else task.id,
            reward=round(task.reward * share, 2) if is_stated else task.reward,
            after=(pieces[-1].id,) if is_in_order else task.after,
        )
        # A window says when a task must begin, and this one has. A visit keeps its turn, though.
        is_a_visit = bool(repeated_of(task.id))
        earliest_s = task.earliest_s if is_a_visit else 0.0
        pieces.append(replace(piece, earliest_s=earliest_s, latest_s=math.inf))
    return pieces


def _from_where_it_lies(task: Delivery, load: LoadOutcome, rules: Rules) -> Task:
    """A load that was still aboard is taken where its UAV came down, from as high as before."""
    east_m, north_m, up_m = load.position
    if load.state == "carried":
        _note(
            f"put the load where its UAV landed, at [{east_m:.0f}, {north_m:.0f}]: {{}}", [task.id]
        )
        old_ground_m = rules.terrain.height_m(*task.position[:2]) if rules.terrain else 0.0
        ground_m = rules.terrain.height_m(east_m, north_m) if rules.terrain else 0.0
        up_m = ground_m + task.position[2] - old_ground_m
    place = round(east_m, 2), round(north_m, 2), round(up_m, 2)
    return replace(task.lying_at(place), earliest_s=0.0)


def _missed_photos(record: FlightRecord, known: Mapping[str, History], ids: Ids) -> Iterator[Task]:
    """A task for each photo that is missing along a line that will not be flown again."""
    flown = flown_at_work(record)
    for photo in record.missed_photos:
        history = known.get(photo.task)
        if history and history.task.travels and (photo.part or photo.task) in flown:
            name = ids.numbered(f"{photo.task}-photo")
            yield Hover(
                id=name,
                position=photo.position,
                equipment=tuple(dict.fromkeys(history.task.equipment)),
                action=PayloadAction("photo"),
                heading_deg=photo.heading_deg % 360,
            )


def _no_lower_than(flown: Mission, draft: Mission) -> Rules:
    """The rules, with the transit height stated if a low find would otherwise lower it."""
    rules = flown.rules
    if rules.transit_height_m is not None or draft.rules.lowest_task_m >= rules.lowest_task_m:
        return rules
    pad_m = 0.0 if flown.terrain else min(agent.position[2] for agent in flown.agents)
    if not draft.tasks or rules.lowest_task_m <= pad_m:
        return rules
    return replace(rules, transit_height_m=round(rules.lowest_task_m - pad_m, 2))


def _note_what_to_check(
    tasks: Sequence[Task], known: Mapping[str, History], visits: Container[str]
) -> None:
    timed = (task for task in tasks if task.earliest_s or task.latest_s < math.inf)
    _note(
        "these keep their windows, which count from the new start: {}",
        [task.id for task in timed if task.id not in visits],
    )
    if any(_grips(h.task) and any(p.tracks for p in h.flights[-1]) for h in known.values()):
        _note("check where the loads are now, for: {}", [t.id for t in tasks if _grips(t)])


def _note_ground_out_of_reach(flights: Sequence[FlightRecord], mission: Mission) -> None:
    """Name the areas with ground that is neither covered nor in the mission."""
    *earlier, ground = map(coverage, flights)
    planned = ground_within(task for task in mission.tasks if task.swath_m)
    for own in (own for flight in earlier for own in flight.values()):
        planned = planned.union(own.covered)
    short = [
        f"{name} ({lack_m2:,.0f} m²)"
        for name, own in ground.items()
        if (lack_m2 := own.uncovered.difference(planned).area)
        > _NOTICEABLE_SHARE * (own.covered.area + own.uncovered.area)
    ]
    _note("left out ground that is uncovered, but was cancelled or fenced off: {}", short)


def _grips(task: Task) -> bool:
    """Whether it works the gripper, and the record does not say where its load is."""
    by_gripper = task.action is not None and task.action.device is Device.GRIPPER
    return by_gripper and not isinstance(task, Delivery)


def _note(text: str, names: Sequence[str]) -> None:
    """Log the text with these names in it, if there are any."""
    if names:
        more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        logging.getLogger(__name__).warning(text.format(", ".join(names[:_NAMES_SHOWN]) + more))
