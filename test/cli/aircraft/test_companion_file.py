import pytest

from cbga_ros.cli.main import main
from cbga_ros.processes.flight.options import config_file

# Its mission is missing, so each command ends before it starts anything.
COMPANION = "id: a\nmission: absent.yaml\nradio: {network: 127.0.0.0/8}\n"
CHECK = ["check", str(config_file("demo.yaml")), "--params", "out", "--companion"]


@pytest.mark.parametrize("command", [["companion"], ["doctor"], ["env"], CHECK], ids=lambda c: c[0])
@pytest.mark.parametrize("baud", [57600, 460800, 921600])
def test_every_command_warns_of_a_slow_link(command, baud, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.yaml").write_text(f"{COMPANION}px4: {{serial: /dev/null, baud: {baud}}}")
    main([*command, "c.yaml"])
    out, err = capsys.readouterr()
    assert (f"warning: c.yaml: px4.baud: {baud} carries" in err) == (baud < 921600)
    assert "warning" not in out  # which a shell evaluates


def test_a_reserve_that_px4_would_never_let_it_reach_is_warned_of(tmp_path, capsys):
    (tmp_path / "c.yaml").write_text(COMPANION + "parameters: {battery_reserve: 0.1}")
    assert main(["env", "--onboard", str(tmp_path / "c.yaml")]) == 0
    assert "battery_reserve: PX4 calls a battery low at 0.12" in capsys.readouterr().err
