import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from cbga_ros import load_mission, plan, simulate
from cbga_ros.cli.main import main
from support.flight_rules import flight_faults

CONFIG = Path(__file__).parents[2] / "config"
EXAMPLES = ("inspection", "search-and-carry", "search-and-rescue", "survey", "team-lift")


@pytest.fixture(params=EXAMPLES)
def path(request):
    return CONFIG / f"examples/{request.param}.yaml"


def test_it_checks_and_fits_the_schema(path, capsys):
    assert main(["check", str(path)]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[1].startswith("If a node dies")
    assert "no failsafe is safe" in err if path.stem == "inspection" else not err  # a keep-out
    schema = json.loads((CONFIG / "mission.schema.json").read_text())
    jsonschema.validate(yaml.safe_load(path.read_text()), schema)


def test_its_plan_books_every_task_and_every_uav(path):
    result = plan(load_mission(path))
    assert result.converged
    assert not result.unassigned
    idle = [uav for uav, visits in result.paths.items() if not visits]
    assert idle == ["lifter1", "lifter2"] * (path.stem == "search-and-carry")  # until a find


def test_its_flight_does_every_task_within_the_rules(path):
    record = simulate(load_mission(path))
    assert all(outcome.done for outcome in record.tasks.values())
    assert flight_faults(record) == []
