import pytest

from cbga_ros import load_mission

AGENT = "agents: [{id: a, position: [0, 0, 0], equipment: [gas-sensor]}]\n"
FENCE = "fence: {boundary: [[-9, -9], [10, -9], [10, 10], [-9, 10]]}"
ORIGIN = "origin: {lat: 47.4, lon: 8.5}\n"


@pytest.fixture
def warnings(tmp_path, caplog):
    def load(task, rest=AGENT):
        (tmp_path / "m").write_text(f"tasks: [{{id: t, position: {task}}}]\n{rest}")
        load_mission(tmp_path / "m")
        return caplog.messages

    return load


@pytest.mark.parametrize(
    ("task", "rest", "expected"),
    [
        ("[9, 9, -10]", AGENT, "m:1: tasks[0]: warning: is 10 m below the lowest pad"),
        ("[9, 9, 520]", AGENT, "m:1: tasks: warning: all are over 150 m high"),
        ("[47.401, 8.501, 9]", AGENT + ORIGIN, "write degrees as {lat, lon, alt}"),
        ("[8.501, 47.401, 9]", AGENT + ORIGIN, "write degrees as"),
        ("[47.401, 8.501, 9]", AGENT.replace("0, 0,", "47.4, 8.5,"), "write degrees as"),
        ("[9, 9, 9], agents: 3", AGENT + FENCE, "no room so near the fence; move it 3 m clear"),
        ("[9, 9, 9], equipment: Gas sensor", AGENT, 'm:2: agents[0].equipment: warning: "gas-'),
    ],
)
def test_a_likely_slip_is_told_with_its_line(warnings, task, rest, expected):
    (message,) = warnings(task, rest)
    assert expected in message


@pytest.mark.parametrize(
    ("task", "rest"),
    [
        ("[9, 9, -10]", AGENT + "fence: {floor: -20}"),
        ("[9, 9, 520]", AGENT + "fence: {ceiling: 600}"),
        ("[9, 9, 9]", AGENT + FENCE),
        ("[47, 8.5, 0]", AGENT + ORIGIN),
        ("[0.123, 0.456, 9], equipment: gas-sensor", AGENT),
    ],
)
def test_what_is_meant_draws_no_warning(warnings, task, rest):
    assert warnings(task, rest) == []
