import pytest

from cbga_ros.cli.main import main

PAIR = "agents: [{id: a, position: [0, 0, 0]}, {id: b, position: [%s, 0, 0]}]\n"
FLEET = PAIR % 40
STAY = "tasks: [{id: t, position: [0, 60, 20]}]\n"
ORBIT = "tasks: [{id: t, position: [0, 60, 20], orbit: {radius: 12}}]\n"
MAST = "fence: {keep_out: [{boundary: [[-2, 58], [2, 58], [2, 62], [-2, 62]], top: 15}]}"
DELIVERY = "tasks: [{id: t, position: [0, 60, 2], deliver_to: [50, 60, 2]}]\n"


@pytest.fixture
def warnings(tmp_path, capsys):
    def check(text):
        (tmp_path / "m.yaml").write_text(text)
        assert main(["check", str(tmp_path / "m.yaml")]) == 0
        return capsys.readouterr().err.splitlines()

    return check


@pytest.mark.parametrize(
    ("careless", "expected", "mended"),
    [
        (PAIR % 3 + STAY, "b stands 3.0 m from a, so they take turns", PAIR % 4 + STAY),
        (
            FLEET + STAY + "comms: {range: 30}",
            "1 of 2 UAVs cannot hear a",
            FLEET + STAY + "comms: {range: 45}",
        ),
        (
            FLEET + STAY + "flight: {reserve: 0.03}",
            "a real PX4 takes over at 5 %",
            FLEET + STAY + "flight: {reserve: 0.1}",
        ),
        (FLEET + ORBIT, "UAVs may cross the middle of t", FLEET + ORBIT + MAST),
        (
            FLEET + DELIVERY,
            "the load of t will be carried only 4 m up",
            FLEET + DELIVERY + "flight: {transit_height: 6}",
        ),
    ],
    ids=["close pads", "separate groups", "small reserve", "open middle", "low carry"],
)
def test_check_warns_of_a_limit_until_its_advice_is_taken(warnings, careless, expected, mended):
    (warning,) = warnings(careless)
    assert expected in warning
    assert warnings(mended) == []
