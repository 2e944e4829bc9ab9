import argparse
from pathlib import Path

import pytest

from cbga_ros.cli import fly
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.flight.options import (
    FlightOptions,
    command_line,
    launch_arguments,
    read_flight_options,
)
from cbga_ros.processes.flight.scenario import Scenario


def launched(**given):
    defaults = {name: default for name, (default, _) in launch_arguments().items()}
    parser = argparse.ArgumentParser()
    fly.configure(parser)
    return read_flight_options(parser.parse_args(command_line(defaults | given)))


def test_launch_and_fly_have_the_same_defaults():
    assert launched() == FlightOptions()


def test_launch_arguments_mean_what_the_options_do():
    options = launched(mission="~/a b.yaml", vehicle="gazebo", gui="False", rviz="true", speed="2")
    assert options == FlightOptions(
        mission=Path.home() / "a b.yaml", vehicle="gazebo", gui=False, rviz=True, speed=2.0
    )


def test_a_launch_can_start_the_station():
    assert launched(station="true", station_port="9000") == FlightOptions(
        station=True, station_port=9000
    )


def test_a_launch_can_name_an_algorithm_and_leave_out_the_search():
    assert launched(algorithm="Mine.py:Mine", refine="false") == FlightOptions(
        algorithm="Mine.py:Mine", refine=False
    )


def test_a_switch_is_true_or_false():
    with pytest.raises(InputError, match="auto_start: expected true or false"):
        launched(auto_start="later")


def test_a_choice_for_another_vehicle_is_not_dropped_in_silence():
    (warning,) = launched(world="windy").warnings()
    assert warning == "world is ignored: it is for the vehicle gazebo, not builtin"
    assert launched(world="windy", vehicle="gazebo", speed="2").warnings() == []


def test_a_launch_repeats_an_option_with_semicolons():
    options = launched(at="5 land a; 9 start", fail="b@3;c@4.5", wind="6@270", stay="true", bag="x")
    assert options == FlightOptions(
        at=("5 land a", "9 start"),
        fail=(("b", 3.0), ("c", 4.5)),
        wind=(6.0, 270.0),
        stay=True,
        bag=Path("x"),
    )


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"fail": "z@3"}, "cannot fail z: the UAVs are a"),
        ({"at": "3 lnad a"}, 'did you mean "land"'),
        ({"wind": "6@270", "vehicle": "sih"}, "wind: it is for the vehicle builtin or gazebo"),
        ({"at": "3 join {id: b, position: [9, 0, 0]}", "vehicle": "external"}, "cannot join b"),
    ],
)
def test_a_scenario_that_cannot_be_flown_is_refused(given, says):
    mission = parse_mission({"agents": [{"id": "a", "position": [0, 0, 0]}], "tasks": []})
    with pytest.raises(InputError, match=says):
        Scenario.of(mission, launched(**given))
