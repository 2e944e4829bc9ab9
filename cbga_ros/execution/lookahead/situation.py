"""Turns a forecast into the planning problem that is left."""

import math
from collections.abc import Mapping
from dataclasses import replace

from cbga_ros.allocation.schedule import Situation
from cbga_ros.execution.lookahead.forecast import FORECAST_SLACK_S, Forecast
from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.mission.motion.timing import WINDOW_MARGIN_S

_TOLERANCE_S = 1e-3  # so that rounding does not put it over a limit that it just meets
_LATER_S = 45.0  # by which a task is put off when a UAV is in its way


def situation_of(forecast: Forecast, barred: Mapping[str, frozenset[str]]) -> Situation:
    """Without the work that has begun. `barred` names, by task, UAVs that are not to have it."""
    begun = {booking.task for booking in forecast.begun}
    tasks = {
        name: _at_achieved_speed(forecast, forecast.facts.tasks[name])
        for name in forecast.open
        if name not in begun and name not in forecast.ruled_out and name in forecast.facts.tasks
    }
    tasks |= {n: replace(tasks[n], barred=barred[n]) for n in barred if n in tasks}
    departures = forecast.departures
    return Situation(
        agents=tuple(_spec_to_plan_with(forecast, uav) for uav in sorted(forecast.workers)),
        departures=departures
        | {uav: own.to_plan_from(departures[uav]) for uav, own in forecast.sorties.items()},
        tasks=tuple(
            _in_time(forecast, _put_off(forecast, _released(forecast, task, tasks)))
            for task in tasks.values()
        ),
        schedule=tuple(booking for booking in forecast.bookings if booking.task in tasks),
        absent=frozenset(forecast.absent),
        rivals=forecast.rivals,
    )


def _at_achieved_speed(forecast: Forecast, task: Task) -> Task:
    """A UAV that is held below a route's speed flies it slower, rather than not at all."""
    if task.least_team_size > 1:  # it would stretch the formation
        return task
    able = (uav for uav in forecast.present if task.admits(forecast.fleet[uav]))
    speeds_m_s = map(forecast.speed_m_s, forecast.teams.get(task.id) or able)
    return task.at_most(min(speeds_m_s, default=math.inf))


def _spec_to_plan_with(forecast: Forecast, uav: str) -> AgentSpec:
    """A path that has used up its margin, and no more, is not to be given up."""
    spec, budget = forecast.spec_now(uav), forecast.budgets[uav]
    if (path := forecast.path(uav)) and path[-1].task not in forecast.out_of_reach:
        last = forecast.open[path[-1].task]
        home_s = forecast.end_s[last.id] + budget.way_home_s(last.exit, spec.end)
        needed_s = home_s + budget.plan_margin_s + _TOLERANCE_S
        if uav in forecast.present and needed_s > spec.endurance_s:
            return replace(spec, endurance_s=needed_s)
    return spec


def _in_time(forecast: Forecast, task: Task) -> Task:
    """A booking that has used up its margin, and little more, is not to be given up."""
    start_s = forecast.start_s.get(task.id, math.inf)
    if start_s <= task.latest_s + FORECAST_SLACK_S:
        latest_s = max(start_s, task.earliest_s) + WINDOW_MARGIN_S + _TOLERANCE_S
        return replace(task, latest_s=max(task.latest_s, latest_s))
    return task


def _put_off(forecast: Forecast, task: Task) -> Task:
    """The task, opening only once the work that has begun, or a UAV in its way, has left it."""
    rivals = forecast.rivals.get(task.id, {})
    free_s = [forecast.end_s[b.task] for b in forecast.begun if b.task in rivals]
    if task.id == forecast.blocked:
        free_s.append(min(forecast.time_s + _LATER_S, task.latest_s - WINDOW_MARGIN_S))
    return _opening_at(task, max(free_s)) if free_s else task


def _released(forecast: Forecast, task: Task, planned: Mapping[str, Task]) -> Task:
    """The task, waiting only for other planned tasks, and for begun work by its window."""
    if not task.after:
        return task
    begun_ends_s = [forecast.end_s.get(name, 0.0) for name in task.after if name not in planned]
    task = replace(task, after=tuple(name for name in task.after if name in planned))
    return _opening_at(task, min(max(begun_ends_s, default=0.0), task.latest_s))


def _opening_at(task: Task, time_s: float) -> Task:
    """The same task, with a window that opens no earlier than that."""
    delay_s = max(time_s - task.earliest_s, 0.0)
    reward = task.reward * math.exp(-task.discount_per_s * delay_s)
    later = replace(task, earliest_s=task.earliest_s + delay_s)
    return replace(later, reward=reward, was_owed=task.is_owed)
