from cbga_ros.cli.main import main


def check(tmp_path, text):
    (tmp_path / "m.yaml").write_text(text)
    return main(["check", str(tmp_path / "m.yaml")])


def test_impossible_tasks_and_hazards_are_named_but_leave_it_valid(tmp_path, capsys):
    text = """
agents: [{id: a, position: [0, 0, 0]}, {id: b, position: [1, 0, 0]}]
tasks: [{id: probe, position: [9, 9, 9], equipment: [sonar]}]"""
    assert check(tmp_path, text) == 0
    out, err = capsys.readouterr()
    assert "a valid mission of 2 agents and 1 task" in out
    assert "probe: no agent carries sonar" in out
    assert "m.yaml: agents[1].position: b starts 1.0 m from a" in err


def test_a_mistake_gives_status_2(tmp_path, capsys):
    assert check(tmp_path, "agents: [{id: a, position: [0, 0, 0], sped: 5}]\ntasks: []") == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert err.endswith('m.yaml:1: agents[0].sped: is not a known key; did you mean "speed"?\n')


def test_it_says_how_low_uavs_fly_unless_the_mission_does(tmp_path, capsys):
    text = """
agents: [{id: a, position: [0, 0, 0]}]
tasks: [{id: high, position: [9, 9, 30]}, {id: low, position: [50, 9, 8]}]
"""
    check(tmp_path, text)
    assert "UAVs may fly as low as 8 m" in capsys.readouterr().out
    check(tmp_path, text + "flight: {transit_height: 25}")
    assert "as low as" not in capsys.readouterr().out
