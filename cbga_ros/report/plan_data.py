"""A plan, as the JSON that the map and the timeline read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cbga_ros.mission.model import Mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.plan_text import why_not_converged
from cbga_ros.report.site import Json
from cbga_ros.report.timeline import Span
from cbga_ros.results.legs import PlannedLeg, planned_legs
from cbga_ros.results.plan import Plan, oriented

_NOTICEABLE_WAIT_S = 0.5


def plan_data(mission: Mission, plan: Plan) -> Json:
    """Each UAV's way and its spans of time, and the reason for each task that nobody has."""
    count, mission = len(mission.tasks), oriented(mission, plan.backwards)
    legs, teams = planned_legs(mission, plan.paths, plan.stops), defaultdict(list)
    for agent, path in plan.paths.items():
        for visit in path:
            teams[visit.task].append(agent)
    return {
        "duration": max((own[-1].arrive_s for own in legs.values() if own), default=0.0),
        "metres": sum(leg.metres for own in legs.values() for leg in own),
        "count": count,
        "booked": count - len({whole_of(name) or name for name in plan.unassigned}),
        "unassigned": dict(plan.unassigned),
        "failure": "" if plan.converged else why_not_converged(mission, plan),
        "uavs": [
            {
                "id": agent,
                "colour": uav_colour(index),
                "tasks": len(plan.paths[agent]),
                "metres": sum(leg.metres for leg in own),
                "path": [
                    point
                    for leg in own
                    for point in (*leg.points, *(leg.task.points if leg.task else ()))
                ],
                "spans": [span.to_dict() for span in _spans(own, teams)],
            }
            for index, (agent, own) in enumerate(legs.items())
        ],
    }


def _spans(legs: Sequence[PlannedLeg], teams: Mapping[str, list[str]]) -> Iterator[Span]:
    for leg in legs:
        yield Span("flight", leg.depart_s, leg.arrive_s)
        if task := leg.task:
            if leg.start_s > leg.arrive_s + _NOTICEABLE_WAIT_S:
                yield Span("wait", leg.arrive_s, leg.start_s, text=f"the start of {task.id}")
            yield Span("work", leg.start_s, leg.end_s, task.id, tuple(teams[task.id]))
