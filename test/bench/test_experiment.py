import csv
import math
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from cbga_ros import InputError, plan
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.bench.experiments import plots
from cbga_ros.bench.experiments.running import experiment
from cbga_ros.bench.experiments.summary import differences, estimate
from cbga_ros.bench.generation import generate
from cbga_ros.cli.main import main

SMALL = {"generate": {"agents": 2, "tasks": 3}, "plan": {"refine": False}, "seeds": 2}
PLUG_IN = """
import os, pathlib, time
from cbga_ros.allocation.interface import Algorithm

class Idle(Algorithm):
    def step(self, now_s):
        return True
    def schedule(self):
        return []

class Crash(Idle):
    def step(self, now_s):
        os._exit(3)

class Held(Idle):
    def step(self, now_s):
        while pathlib.Path(__file__).with_name("hold").exists():
            time.sleep(0.01)
        return True
"""


class Idle(Algorithm):
    def step(self, now_s):
        return True

    def schedule(self):
        return []


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes longer than these runs do."""
    monkeypatch.setattr(plots, "write_plots", lambda *_: None)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def runs_made(source, folder, **options):
    with Counting(1) as executor:
        experiment(source, folder, executor=executor, **options)
    return executor.submitted


def test_the_command_writes_a_row_for_each_run_and_a_plot_for_each_measure(tmp_path, capsys):
    (tmp_path / "e.yaml").write_text(
        "version: 1\ngenerate: {tasks: 4, team: 2}\nplan: {effort: 0.1}\n"
        "vary: {agents: [2, 3], loss: [0, 0.3], refine: [false, true]}\nseeds: 2\n"
    )
    out = tmp_path / "new" / "out"
    assert main(["experiment", str(tmp_path / "e.yaml"), "-o", str(out), "--jobs", "2"]) == 0
    rows = table(out / "results.csv")
    assert len(rows) == 16
    assert list(rows[-1].items())[:4] == [
        ("agents", "3"),
        ("loss", "0.3"),
        ("refine", "true"),
        ("seed", "1"),
    ]
    same = plan(generate(agents=3, tasks=4, team=2, seed=1), seed=1, loss=0.3, effort=0.1)
    assert (float(rows[-1]["score"]), int(rows[-1]["bytes"])) == (same.score, same.bytes)
    assert {(row["feasible"], row["ended"]) for row in rows} == {("true", "consensus")}
    for measure in "score", "rounds", "agreed_after_s", "bytes", "cpu_s":
        assert (out / f"{measure}.png").read_bytes().startswith(b"\x89PNG")
    mean = table(out / "summary.csv")[0]
    assert float(mean["mean"]) == pytest.approx(sum(float(r["score"]) for r in rows[:2]) / 2)
    assert {row["option"] for row in table(out / "differences.csv")} == {"agents", "loss", "refine"}
    printed, progress = capsys.readouterr()
    assert "seed against seed" in printed and "1 of 16 runs" in progress


def test_intervals_are_students_and_differences_are_paired():
    assert estimate([1, 2, 3]).margin == pytest.approx(4.303 / math.sqrt(3))
    assert estimate([-1, 1] * 5).margin == pytest.approx(2.262 / 3, rel=1e-3)
    assert math.isnan(estimate([1]).margin)
    scores = {("a", 0): 10, ("a", 1): 90, ("a", 2): 50, ("b", 0): 11, ("b", 1): 91}
    rows = [{"x": x, "seed": s, "score": value, "error": None} for (x, s), value in scores.items()]
    (gain,) = differences(rows, {"x": ["a", "b"]})
    assert (gain.estimate.runs, gain.estimate.mean, gain.estimate.margin) == (2, 1, 0)


def test_cases_classes_and_the_radio_can_be_varied(tmp_path, no_plots):
    cases = {"slow": {"delay": 1}, "deaf": {"range": 1}, "quick": {}}
    source = SMALL | {"cases": cases, "vary": {"algorithm": ["cbga", Idle]}, "seeds": [7]}
    rows = {(r["case"], r["algorithm"]): r for r in experiment(source, tmp_path, jobs=1).rows}
    assert rows["slow", "cbga"]["agreed_after_s"] > rows["quick", "cbga"]["agreed_after_s"] + 1
    assert rows["deaf", "cbga"]["converged"] is False
    assert rows["quick", "cbga"]["score"] > rows["quick", "Idle"]["score"] == 0


def test_listed_missions_are_found_beside_the_file_and_flown(tmp_path, no_plots):
    (tmp_path / "m.yaml").write_text(
        "agents: [{id: a, position: [0, 0, 0]}]\ntasks: [{id: t, position: [9, 0, 4]}]"
    )
    (tmp_path / "e.yaml").write_text("missions: [m.yaml]\nseeds: 1\nfly: true")
    (row,) = experiment(tmp_path / "e.yaml", tmp_path / "out").rows
    assert (row["mission"], row["tasks_done"], row["flew_well"]) == ("m.yaml", 1, True)
    assert row["duration_s"] > 10


def test_more_seeds_or_values_reuse_what_is_done_even_after_a_torn_line(tmp_path, no_plots):
    assert runs_made(SMALL | {"vary": {"loss": [0]}}, tmp_path) == 2
    with (tmp_path / "runs.jsonl").open("a") as journal:
        journal.write('{"labels": {"lo')
    larger = SMALL | {"vary": {"loss": [0.5, 0.0]}, "seeds": 3}
    assert runs_made(larger, tmp_path) == 4
    assert runs_made(larger, tmp_path) == 0
    assert len(table(tmp_path / "results.csv")) == 6


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"generate": {"agents": 2, "tasks": 4}}, "tasks"),
        ({"plan": {"refine": False, "loss": 0.1}}, "loss"),
        ({"vary": {"loss": [0.1]}}, "what is varied"),
    ],
)
def test_a_changed_experiment_is_refused_until_it_is_redone(tmp_path, no_plots, change, named):
    runs_made(SMALL, tmp_path)
    before = (tmp_path / "results.csv").read_text()
    with pytest.raises(InputError, match=f"a change to {named};"):
        runs_made(SMALL | change, tmp_path)
    assert (tmp_path / "results.csv").read_text() == before
    assert runs_made(SMALL | change, tmp_path, redo=True) == 2
    assert runs_made(SMALL | change, tmp_path) == 0


@pytest.fixture
def comparing(tmp_path):
    """Writes an experiment that compares the auction with a class of PLUG_IN."""

    def write(name):
        (tmp_path / "mine.py").write_text(PLUG_IN)
        (tmp_path / "e.yaml").write_text(
            "generate: {agents: 2, tasks: 3}\nplan: {refine: false}\nseeds: 2\n"
            f"vary: {{algorithm: [cbga, 'mine.py:{name}']}}"
        )
        return tmp_path / "e.yaml"

    return write


def test_after_an_edit_of_an_algorithm_only_its_own_runs_are_redone(tmp_path, no_plots, comparing):
    file = comparing("Idle")
    assert runs_made(file, tmp_path / "out") == 4
    (tmp_path / "mine.py").write_text(PLUG_IN + "BETTER = True")
    with pytest.raises(InputError, match="the algorithm's code"):
        runs_made(file, tmp_path / "out")
    assert runs_made(file, tmp_path / "out", redo=True) == 2


def test_an_edit_in_the_middle_of_an_experiment_stops_it(tmp_path, no_plots, comparing):
    file = comparing("Idle")

    def edit(_):
        (tmp_path / "mine.py").write_text(PLUG_IN + "BETTER = True")

    with pytest.raises(InputError, match="edited during the experiment"):
        experiment(file, tmp_path / "out", jobs=1, progress=edit)
    assert [row["algorithm"] for row in table(tmp_path / "out" / "results.csv")] == ["cbga"]


def test_a_run_that_raises_is_a_row_and_is_tried_again_next_time(tmp_path, no_plots, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("cbga_ros.bench.experiments.setting.plan", lambda *_, **__: 1 / 0)
        with ThreadPoolExecutor(1) as executor:
            results = experiment(SMALL, tmp_path, executor=executor)
    assert all("ZeroDivisionError" in row["error"] for row in table(tmp_path / "results.csv"))
    assert "2 runs with an entry under error" in str(results)
    assert runs_made(SMALL, tmp_path) == 2


def test_a_run_that_kills_its_process_takes_no_other_with_it(tmp_path, no_plots, comparing):
    rows = experiment(comparing("Crash"), tmp_path / "out", jobs=2).rows
    assert [bool(row["error"]) for row in rows] == [False, False, True, True]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_it_carries_on_after_an_interruption(tmp_path, no_plots, comparing, ending):
    file, out = comparing("Held"), tmp_path / "out"
    (tmp_path / "hold").touch()
    command = [sys.executable, "-m", "cbga_ros", "experiment", file, "-o", out, "--jobs", "1"]
    with subprocess.Popen(
        command,
        cwd=Path(__file__).parents[2],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert any("1 of 4 runs" in line for line in process.stderr)
            with pytest.raises(InputError, match="another experiment is running"):
                runs_made(file, out)
            workers = psutil.Process(process.pid).children()
            os.kill(process.pid, ending)
            process.communicate(timeout=60)  # which ends only once the workers have, too
        finally:
            (tmp_path / "hold").unlink()
    assert workers
    assert runs_made(file, out) == 3


def test_files_that_it_did_not_write_are_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="of its own"):
        experiment(SMALL, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["results.csv"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("vary: {los: [0]}", ':2: vary.los: is not a known key; did you mean "loss"?'),
        ("vary: {loss: [0, 1.5]}", ":2: vary.loss: loss must be from 0 to 1"),
        ("vary: {loss: [0, 0.0]}", "0 is listed twice"),
        ("vary: {loss: []}", "must list from 1"),
        ("vary: {agents: [2.5]}", "must be a whole number"),
        ("vary: {refine: [maybe]}", "true or false"),
        ("vary: {algorithm: [cgba]}", 'did you mean "cbga"?'),
        ("vary: {algorithm: ['absent.py:Mine']}", "there is no file"),
        ("plan: {team: 2}", "belongs under generate"),
        ("loss: 0.3", "belongs under plan or vary"),
        ("cases: {big: {chains: 5}}", "cases.big: 5 chains of 3"),
        ("cases: {a: {loss: 0}}\nvary: {loss: [0.1]}", "is set by a case too"),
        ("missions: [absent.yaml]", "cannot be read"),
        ("seeds: 0", "must be from 1"),
        ("version: 2", "reads version 1"),
        ("fly: true\nplan: {range: 5}", "hear each other too late"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, capsys, line, cause):
    (tmp_path / "e.yaml").write_text(f"generate: {{agents: 2, tasks: 3}}\n{line}\n")
    assert main(["experiment", str(tmp_path / "e.yaml"), "-o", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
