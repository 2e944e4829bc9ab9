"""Sets errands, so that a new task which this group cannot serve gets to those who can."""

import math
from collections.abc import Iterator

from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.geometry.points import Point
from cbga_ros.mission.feasibility import has_team
from cbga_ros.mission.model import Task
from cbga_ros.swarm.errands import BASE, errand_detail
from cbga_ros.swarm.facts import Completion, checksum, receipt_of
from cbga_ros.swarm.messages import Fact, FactKind

_HEARD_SHARE = 0.9  # of the range, within which silence is the loss detector's business
_ERRAND_SHARE = 0.8  # of the range, so that it is surely heard when it gets there
_LEAST_DISCOUNT_PER_S = 0.005  # an errand then goes before work that is not urgent itself
_ANSWER_S = 5.0  # that it stays in range, for the listener to offer a plan


class NewsCarrier:
    """The UAV that brought such a task sets one errand at a time, to the nearest who must hear.

    Those are the operator, and each UAV out of contact that could be in the task's team.
    """

    def __init__(self, awareness: Awareness) -> None:
        self._me, self._places = awareness.own.spec.id, awareness.places
        self._facts, self._peers = awareness.facts, awareness.peers
        self._for_the_base: dict[Fact, Task] = {}
        self._base_knows: set[Fact] = set()
        self._needed_at_s: dict[str, float] = {}  # when each errand last had a purpose

    def review(self, forecast: Forecast, here: Point, *, is_replanning: bool) -> None:
        """Call with each new forecast."""
        if forecast.rules.range_m == math.inf or self._me not in forecast.present:
            return
        news = dict(self._unserved(forecast, is_replanning=is_replanning))
        self._for_the_base |= {f: task for f, task in news.items() if f not in self._base_knows}
        self._note_what_the_base_knows(forecast)
        owed = {BASE: self._for_the_base} if self._for_the_base else {}
        for uav in forecast.absent:
            unheard = {
                fact: task
                for fact, task in news.items()
                if task.admits(forecast.fleet[uav]) and not self._knows(uav, fact)
            }
            owed |= {uav: unheard} if unheard else {}
        is_settled = not any(map(self._facts.definition_of, forecast.unbooked))
        if not self._has_an_errand(forecast, owed, is_settled=is_settled):
            self._set_one(forecast, here, owed)

    def _unserved(self, forecast: Forecast, *, is_replanning: bool) -> Iterator[tuple[Fact, Task]]:
        for name in sorted(forecast.unbooked):
            if fact := self._facts.definition_of(name):
                task, present = forecast.open[name], map(forecast.fleet.get, forecast.present)
                able = [agent for agent in present if agent and task.admits(agent)]
                if not (is_replanning and has_team(task, able)):
                    yield fact, task

    def _knows(self, uav: str, fact: Fact) -> bool:
        return uav == fact.author or uav in self._facts.acknowledged.get(receipt_of(fact), ())

    def _note_what_the_base_knows(self, forecast: Forecast) -> None:
        heard_m = _HEARD_SHARE * forecast.rules.range_m
        places = {uav: forecast.workers[uav].position for uav in forecast.present}
        near = [uav for uav, place in places.items() if math.dist(place, forecast.rally) < heard_m]
        for fact in list(self._for_the_base):
            if any(self._knows(uav, fact) for uav in near):
                self._base_knows.add(fact)
                del self._for_the_base[fact]

    def _has_an_errand(
        self, forecast: Forecast, owed: dict[str, dict[Fact, Task]], *, is_settled: bool
    ) -> bool:
        """Whether one is open. Those that have served their purpose count as done."""
        is_open, time_s = False, forecast.time_s
        for name, errand in self._facts.errands.items():
            if name not in forecast.open:
                continue
            if errand.listener in owed or name not in self._needed_at_s:
                self._needed_at_s[name] = time_s
            has_served = errand.listener not in owed and (
                is_settled or time_s > self._needed_at_s[name] + _ANSWER_S
            )
            if has_served and self._is_up_to_me(errand.author, forecast):
                self._facts.add(FactKind.DONE, name, Completion(0, time_s, time_s).detail())
            else:
                is_open = True
        return is_open

    def _is_up_to_me(self, author: str, forecast: Forecast) -> bool:
        return self._me == (author if author in forecast.present else min(forecast.present))

    def _set_one(self, forecast: Forecast, here: Point, owed: dict[str, dict[Fact, Task]]) -> None:
        range_m, time_s = forecast.rules.range_m, forecast.time_s
        places = {uav: forecast.position_at(uav, time_s) for uav in owed if uav != BASE}
        places[BASE] = forecast.rally
        for listener in sorted(owed, key=lambda each: (math.dist(here, places[each]), each)):
            news = owed[listener]
            # Each piece of news is tried once with each listener.
            name = f"news-{checksum(listener, *sorted(map(receipt_of, news))):08x}"
            is_far = math.dist(here, places[listener]) > _HEARD_SHARE * range_m
            is_mine = any(self._is_up_to_me(fact.author, forecast) for fact in news)
            if is_far and is_mine and not self._facts.knows(name):
                place = self._places.within(_ERRAND_SHARE * range_m, places[listener], here)
                place = self._places.in_transit(place, forecast.roster[self._me].position[2])
                self._facts.add(FactKind.ERRAND, name, _detail(listener, place, time_s, news))
                return


def _detail(listener: str, place: Point, time_s: float, news: dict[Fact, Task]) -> str:
    """An errand is worth what its news is, and as urgent."""
    tasks = news.values()
    is_owed = any(task.is_owed for task in tasks)
    reward = Task.reward if is_owed else sum(task.reward for task in tasks)
    discount_per_s = max(_LEAST_DISCOUNT_PER_S, *(task.discount_per_s for task in tasks))
    return errand_detail(listener, place, time_s, reward, discount_per_s)
