import argparse

import pytest

from cbga_ros.cli.options import add_run_options, radio_faults
from cbga_ros.sim.radio import RadioFaults


def radio_of(*words):
    parser = argparse.ArgumentParser()
    add_run_options(parser)
    return radio_faults(parser.parse_args(words))


def test_the_options_describe_the_radio():
    assert radio_of() == RadioFaults()
    assert radio_of("--loss", "0.1", "--delay", "0.5", "--bandwidth", "5e3") == RadioFaults(
        loss=0.1, delay_s=0.5, bandwidth_bytes_s=5000
    )


@pytest.mark.parametrize("option", ["--delay=-1", "--delay=inf", "--bandwidth=0", "--bandwidth=9k"])
def test_a_value_that_no_radio_has_is_refused(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        radio_of(option)
    assert "expected" in capsys.readouterr().err
