import json

import pytest

from cbga_ros import load_mission, parse_mission
from cbga_ros.cli.main import main


@pytest.fixture
def points(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("name,lat,lon,remark\nno,47.401,8.5,x\nZürich,47.402,8.5,y\n", encoding="utf-8")
    return str(path)


def test_yaml_and_json_are_the_same_mission_and_notes_go_to_stderr(points, tmp_path, capsys):
    assert main(["import", points]) == 0
    out, err = capsys.readouterr()
    assert 'points.csv:1: left out "remark"' in err
    (tmp_path / "m.yaml").write_text(out, encoding="utf-8")
    assert main(["import", points, "--json"]) == 0
    assert parse_mission(json.loads(capsys.readouterr().out)) == load_mission(tmp_path / "m.yaml")


def test_options_set_the_fleet_and_the_site(points, capsys):
    fleet = "--agents 5 --speed 7 --equipment a,b --endurance 600 --range 200 --separation 5"
    site = "--home 47.4 8.5 --home-alt 480 --altitude 12"
    assert main(["import", points, "--json", *fleet.split(), *site.split()]) == 0
    mission = parse_mission(json.loads(capsys.readouterr().out))
    specs = [(a.speed_m_s, a.equipment, a.endurance_s) for a in mission.agents]
    assert specs == [(7, {"a", "b"}, 600)] * 5
    assert (mission.rules.range_m, mission.rules.separation_m) == (200, 5)
    assert mission.rules.origin.alt_amsl_m == 480
    assert mission.tasks[0].position == (0, 111.19, 12)


def test_a_fleet_that_could_not_fly_is_refused(points, capsys):
    assert main(["import", points, "--range", "5"]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert "comms.range" in err


@pytest.mark.parametrize("option", ["--agents 0", "--agents 1.5", "--speed nan", "--altitude 0"])
def test_a_bad_option_gives_status_2(points, option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["import", points, *option.split()])
    assert "must be" in capsys.readouterr().err


def test_as_path_keeps_the_leg(points, capsys):
    assert main(["import", points, "--json", "--as-path"]) == 0
    (task,) = parse_mission(json.loads(capsys.readouterr().out)).tasks
    assert task.points == ((0, 0, 30), (0, 111.19, 30))
