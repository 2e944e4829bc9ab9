import pytest

from cbga_ros import InputError, parse_mission, plan
from cbga_ros.report.plot import draw_plan, plot_plan
from cbga_ros.results.legs import planned_legs

MISSION = parse_mission(
    {
        "fence": {"keep_out": [[[-9, 20], [5, 20], [5, 30], [-9, 30]]]},
        "agents": [{"id": "$a^$", "position": [0, 0, 0]}, {"id": "無人機", "position": [9, 0, 0]}],
        "flight": {"leg_margin": 6},
        "tasks": [
            {"id": "$\\lift$", "position": [0, 50, 0], "agents": 2, "window": [60, 60]},
            {"id": "probe", "position": [30, 30, 9], "equipment": ["sonar"]},
        ],
    }
)


@pytest.fixture(scope="module")
def result():
    return plan(MISSION)


def test_legs_go_around_the_fence_and_wait_for_the_start(result):
    out, back = planned_legs(MISSION, result.paths)["$a^$"]
    assert [point[:2] for point in out.points] == [(0, 0), (8, 17), (8, 33), (0, 50)]
    assert out.arrive_s == pytest.approx(53.577 / 5 + 6, abs=0.01)
    assert (out.start_s, back.depart_s, back.points[-1]) == (60, 60, (0, 0, 0))


def test_the_picture_names_tasks_agents_and_what_is_left(result):
    routes, timetable = draw_plan(MISSION, result).axes
    assert "probe" in [text.get_text() for text in routes.texts]
    assert "left undone" in [text.get_text() for text in routes.get_legend().texts]
    assert timetable.get_yticklabels()[1].get_text() == "無人機"


def test_tasks_at_one_place_have_their_names_apart():
    tasks = [{"id": name, "position": [0, 30, up_m]} for name, up_m in (("look", 16), ("lift", 8))]
    mission = parse_mission({"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": tasks})
    routes, _ = draw_plan(mission, plan(mission)).axes
    assert [text.xyann for text in routes.texts if text.get_text()] == [(0, 10), (0, -10)]


def test_an_area_is_one_task_with_its_terrain_and_the_ground_that_is_left():
    area = {"boundary": [[0, 20], [90, 20], [90, 90], [0, 90]], "height": 20, "spacing": 10}
    hill = [[east, north, north / 5] for east in (-50, 150) for north in (0, 150)]
    mission = parse_mission(
        {
            "terrain": {"points": hill},
            "fence": {"keep_out": [[[60, 60], [120, 60], [120, 120], [60, 120]]]},
            "agents": [{"id": "a", "position": [0, 0, 0]}],
            "tasks": [{"id": "field", "area": area, "piece": 100}],
        }
    )
    figure = draw_plan(mission, plan(mission, refine=False))
    routes, timetable = figure.axes
    assert [text.get_text() for text in figure.texts] == ["1 of 1 tasks booked"]
    for axes in figure.axes:
        assert [t.get_text() for t in axes.texts if "field" in t.get_text()] == ["field"]
    keys = {text.get_text() for text in routes.get_legend().texts}
    assert {"not covered", "ground (m up)"} <= keys and routes.images and not timetable.images


@pytest.mark.parametrize(("name", "start"), [("p.PNG", b"\x89PNG"), ("p.svg", b"<?xml")])
def test_the_suffix_chooses_the_format_and_any_id_can_be_drawn(result, tmp_path, name, start):
    plot_plan(MISSION, result, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_format_is_refused(result, tmp_path):
    with pytest.raises(InputError, match="cannot draw a"):
        plot_plan(MISSION, result, tmp_path / "p.doc")
