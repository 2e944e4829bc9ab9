import itertools

import pytest

from cbga_ros import parse_mission
from cbga_ros.mission.airspace.failsafes import failsafes_of
from support.flights import task, uav

BLOCK = [[-10, 20], [10, 20], [10, 30], [-10, 30]]
FIELD = [[-30, -10], [40, -10], [40, 90], [-30, 90]]
NOTCHED = [[-30, -10], [40, -10], [40, 90], [-30, 90], [-30, 30], [20, 30], [20, 20], [-30, 20]]


def failsafes(fleet=3, **fence):
    agents, tasks = [uav(f"u{k}", 5 * k) for k in range(fleet)], [task("t", 0, 50, 20)]
    document = {"agents": agents, "tasks": tasks, "flight": {"separation": 3}, "fence": fence}
    return failsafes_of(parse_mission(document))


@pytest.mark.parametrize(
    "fence",
    [{}, {"ceiling": 37}, {"boundary": FIELD}, {"keep_out": [[[e + 50, n] for e, n in BLOCK]]}],
)
def test_each_returns_on_its_own_level_above_the_traffic_and_under_the_ceiling(fence):
    result = failsafes(**fence)
    assert result.returns and not result.warning
    levels_m = [20, *sorted(result.heights_m.values())]
    assert all(high - low >= 4.5 for low, high in itertools.pairwise(levels_m))
    assert levels_m[-1] <= fence.get("ceiling", 120) - 1.5


@pytest.mark.parametrize(
    ("fence", "cause"),
    [
        ({"ceiling": 26}, "needs a ceiling of 28 m"),
        ({"keep_out": [BLOCK]}, "may cross the fence"),
        ({"boundary": NOTCHED}, "may cross the fence"),
    ],
)
def test_with_no_safe_way_home_it_lands_and_says_why(fence, cause):
    result = failsafes(**fence)
    assert not result.returns
    assert cause in result.warning


def test_levels_that_run_out_are_shared_with_a_warning_and_never_squeezed():
    result = failsafes(fleet=4, ceiling=33)
    assert result.returns and "only 2 of 4" in result.warning
    assert sorted(set(result.heights_m.values())) == [27, 31.5]
