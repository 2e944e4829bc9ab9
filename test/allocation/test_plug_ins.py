"""A user's algorithm: how it is named, what it can do, and how its faults are contained."""

import json
import time

import pytest

import cbga_ros
from cbga_ros import Algorithm, Booking, Cbga, InputError, plan, simulate
from cbga_ros.allocation.algorithms import algorithm_named
from cbga_ros.cli.main import main
from cbga_ros.swarm.events import EventKind
from support.allocation import agent, mission, task
from support.plan_checker import faults_of
from support.swarm import ROOT

EXAMPLE = ROOT / "config/examples/first_claim.py"
FIRST_CLAIM = f"{EXAMPLE}:FirstClaim"
LINE = mission(
    [agent("a"), agent("b", 50), agent("c", 100)],
    [task("west", 0, 10), task("east", 100, 10)],
    range_m=60.0,
)
FIELD = {
    "agents": [{"id": "a", "position": [0, 0, 0]}, {"id": "b", "position": [10, 0, 0]}],
    "tasks": [{"id": f"t{n}", "position": [10 * n, 30, 10], "duration": 5} for n in range(4)],
}


def texts(record, kind):
    return [event.text for event in record.events if event.kind is kind]


def teams(record):
    return {name: outcome.team for name, outcome in record.tasks.items() if outcome.done}


class AllToA(Algorithm):
    def step(self, now_s):
        return True

    def schedule(self):
        return [Booking(task.id, ("a",)) for task in self.problem.tasks]


@pytest.mark.parametrize("algorithm", [FIRST_CLAIM, "greedy"], ids=["first claim", "greedy"])
@pytest.mark.parametrize("loss", [0, 0.4])
def test_the_example_and_the_baseline_agree_on_valid_plans(algorithm, loss):
    for seed in range(3):
        case = cbga_ros.generate(agents=5, tasks=10, chains=2, seed=seed)
        result = plan(case, algorithm=algorithm, loss=loss, seed=seed)
        assert (result.converged, result.auction.ended, result.problems) == (True, "consensus", ())
        assert faults_of(case, result.paths) == []
        assert result.auction.score == result.score > 500


def test_an_algorithm_is_found_by_its_module_and_by_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "my_allocation.py").write_text(EXAMPLE.read_text())
    info = tmp_path / "my_allocation-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: my_allocation\nVersion: 1.0\n")
    points = "[cbga_ros.algorithms]\nmine = my_allocation:FirstClaim\n"
    (info / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    assert algorithm_named("mine") is algorithm_named("my_allocation:FirstClaim")
    assert plan(LINE, algorithm="mine").algorithm == "FirstClaim"


@pytest.mark.parametrize(
    ("code", "name", "message"),
    [
        ("", "cbgaa", "must be one of cbga, .*did you mean"),
        ("", "mine.py", "name the class too, as in mine.py:CLASS"),
        ("", "none.py:A", "there is no file"),
        ("", "no_such_module:A", "No module named"),
        ("class Mine: ...", "mine.py:Min", "no class 'Min'.*did you mean"),
        ("class Mine: ...", "mine.py:Mine", "not a subclass of cbga_ros.Algorithm"),
        ("\n1 / 0", "mine.py:Mine", r"ZeroDivisionError.*\(mine.py, line 2\)"),
        ("import cbga_ros\nclass A(cbga_ros.Algorithm): ...", "mine.py:A", "schedule and step"),
    ],
)
def test_a_wrong_name_is_bad_input(code, name, message, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(code)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        plan(LINE, algorithm=name)


def test_what_is_sent_reaches_only_neighbours_and_what_is_shared_reaches_all():
    heard = set()

    class Talks(AllToA):
        def receive(self, sender, data):
            heard.add((sender, self.problem.me.id, data))

        def step(self, now_s):
            self.send(b"sent")
            self.share(b"shared")
            return True

    assert plan(LINE, algorithm=Talks).problems == ()
    assert {("a", "b", b"sent"), ("a", "c", b"shared")} <= heard
    assert ("a", "c", b"sent") not in heard


def test_an_algorithm_with_a_protocol_of_its_own_runs_until_all_have_one_schedule():
    class ElectsTheLast(Algorithm):
        leader = ""

        def receive(self, sender, data):
            self.leader = max(self.leader, data.decode())

        def step(self, now_s):
            self.leader = max(self.leader, self.problem.me.id)
            self.send(self.leader.encode())
            return True

        def schedule(self):
            return [Booking("east", (self.leader,))]

    result = plan(LINE, algorithm=ElectsTheLast, loss=0.3, delay=0.6)
    assert (result.auction.ended, result.problems) == ("consensus", ())
    assert [name for name, path in result.paths.items() if path] == ["c"]


@pytest.mark.parametrize("way", ["share", "send"])
def test_nothing_that_was_said_for_another_fleet_is_heard(way):
    heard = set()

    class TellsItsFleet(AllToA):
        def receive(self, sender, data):
            heard.add((data[0], len(self.problem.fleet)))

        def step(self, now_s):
            getattr(self, way)(bytes([len(self.problem.fleet)]))
            return now_s > 5

    field = mission(LINE.agents, LINE.tasks)
    robots = [cbga_ros.Allocator(field, n, fleet_size=2, algorithm=TellsItsFleet) for n in "abc"]
    for tick in range(100):
        links = ["ab"] if tick < 30 else ["ab", "bc"]  # a hears of c later than b does
        for name, robot in zip("abc", robots, strict=True):
            hearers = {other for link in links if name in link for other in link}
            for packet in robot.step(tick / 10):
                for hearer in hearers - {name}:
                    robots["abc".index(hearer)].receive(packet, tick / 10)
    assert heard == {(2, 2), (3, 3)}


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"step": lambda self, now_s: None}, "step must return True"),
        ({"schedule": lambda self: None}, "schedule must return the bookings"),
        ({"schedule": []}, "`schedule` hides the method"),
        (
            {"schedule": lambda self: [Booking(self.problem.tasks[0], ("a",))]},
            "holds ids, not Hover",
        ),
        ({"schedule": lambda self: [Booking("west", (self.problem.me,))]}, "not AgentSpec"),
        ({"step": lambda self, now_s: self.problem.timed([Booking("west", "a")])}, "('a',)"),
    ],
)
def test_a_slip_of_the_hand_is_explained(methods, message):
    (problem,) = plan(LINE, algorithm=type("Slips", (AllToA,), methods)).problems
    assert message in problem


def test_an_attribute_called_bids_does_not_spoil_a_trace():
    class KeepsBids(AllToA):
        def __init__(self, problem):
            super().__init__(problem)
            self.bids = {}

    result = plan(LINE, algorithm=KeepsBids, trace=True)
    assert result.problems == ()
    assert set(result.trace["steps"][0]["bids"]) == {"west", "east"}


def test_a_subclass_changes_only_the_value_of_a_bid():
    class PrefersFarTasks(Cbga):
        def bid(self, task, value, start_s):
            return None if self.problem.me.id == "b" else start_s

    paths = plan(
        mission(LINE.agents, LINE.tasks[:1]), algorithm=PrefersFarTasks, refine=False
    ).paths
    assert [name for name, path in paths.items() if path] == ["c"]


def test_the_search_follows_only_an_algorithm_that_asks_for_it():
    class Refined(AllToA):
        refine = True

    assert plan(LINE, algorithm=AllToA).paths["c"] == ()
    result = plan(LINE, algorithm=Refined)
    assert result.score == plan(LINE).score > result.auction.score


def test_a_problem_times_legs_and_work():
    seen = {}

    class Looks(AllToA):
        def step(self, now_s):
            problem = self.problem
            seen["legs"] = [
                problem.leg("a", *ends) for ends in ((None, "t"), ("t", "u"), ("u", None))
            ]
            seen["work"], seen["score"] = problem.work_s("a", "t"), problem.score(self.schedule())
            return True

    tasks = [task("t", 30, duration_s=4.0), task("u", 30, 40)]
    plan(mission([agent("a", home=True)], tasks), algorithm=Looks)
    assert seen == {"legs": [(6, 30), (8, 40), (10, 50)], "work": 4, "score": 600 - 120}


def raising_in(method):
    def fail(self, *_):
        if method == "__init__" or self.problem.me.id == "b":
            raise KeyError("oops")
        return getattr(Cbga, method)(self, *_)

    return type("Broken", (Cbga,), {method: fail, "refine": False})


@pytest.mark.parametrize("method", ["__init__", "receive", "step", "schedule", "bid"])
def test_an_algorithm_that_raises_is_named_and_the_swarm_still_agrees(method):
    result = plan(LINE, algorithm=raising_in(method))
    (problem,) = result.problems
    assert "Broken raised KeyError: 'oops' (test_plug_ins.py, line" in problem
    assert (result.converged, result.auction.ended) == (True, "fault")


def test_after_such_a_fault_the_search_flies_the_mission_and_the_record_says_so():
    record = simulate(cbga_ros.parse_mission(FIELD), algorithm=raising_in("__init__"))
    assert (len(teams(record)), record.problems) == (4, ())
    assert "Broken raised KeyError" in texts(record, EventKind.WARNING)[0]
    assert "by the package's search" in texts(record, EventKind.REPLANNED)[0]


@pytest.mark.parametrize("size", [900, 50_000])
def test_a_flood_is_named_and_kept_within_the_radios_budget(size):
    class Floods(AllToA):
        def step(self, now_s):
            for _ in range(100):
                self.send(bytes(size))
            return now_s > 10

    result = plan(LINE, algorithm=Floods)
    assert result.converged and "Floods floods the radio" in result.problems[0]
    assert result.bytes / len(LINE.agents) / result.agreed_after_s < 8000


def test_an_infeasible_schedule_is_named_and_only_the_rest_is_planned():
    class Careless(AllToA):
        def schedule(self):
            return [Booking("west", ("a", "b")), Booking("none", ("a",)), Booking("east", ("c",))]

    result = plan(LINE, algorithm=Careless)
    assert result.problems == (
        "a: Careless gave an infeasible schedule: left out west by a+b, none by a",
    )
    assert result.unassigned == {"west": "Careless left it out"}


def test_schedules_that_differ_are_no_consensus():
    class Selfish(AllToA):
        def schedule(self):
            return [Booking("east", (self.problem.me.id,))]

    result = plan(LINE, algorithm=Selfish, deadline=20)
    assert result.auction.ended == "deadline"
    assert "different schedules" in result.problems[0]
    assert [name for name, path in result.paths.items() if path] == ["c"]


def test_a_step_that_is_too_slow_to_fly_is_named_in_simulation():
    class Slow(AllToA):
        has_slept = False

        def step(self, now_s):
            if self.problem.me.id == "a" and not self.has_slept:
                self.has_slept = not time.sleep(0.7)
            return True

    record = simulate(cbga_ros.parse_mission(FIELD), algorithm=Slow)
    assert "Slow is too slow to fly" in texts(record, EventKind.WARNING)[0]


def test_its_plan_is_flown_as_it_is_although_a_uav_stands_idle():
    record = simulate(cbga_ros.parse_mission(FIELD), algorithm=AllToA)
    assert teams(record) == {f"t{n}": ("a",) for n in range(4)}
    assert texts(record, EventKind.REPLANNED) == []


def test_in_trouble_it_replans_if_it_can_and_otherwise_the_search_does():
    class Replans(AllToA):
        def replan(self, problem):
            return [Booking(task.id, (problem.me.id,)) for task in reversed(problem.tasks)]

    field = cbga_ros.parse_mission(FIELD)
    own = simulate(field, algorithm=Replans, failures={"a": 5})
    assert sorted(own.tasks, key=lambda name: own.tasks[name].start_s) == ["t3", "t2", "t1", "t0"]
    assert texts(own, EventKind.REPLANNED)[0].endswith("(by Replans)")
    ours = simulate(field, algorithm=AllToA, failures={"a": 5})
    assert len(teams(ours)) == 4
    assert "search, since AllToA did not replan" in texts(ours, EventKind.REPLANNED)[0]


def test_the_command_keeps_its_json_clean_and_exits_with_1_after_a_fault(tmp_path, capsys):
    code = "import cbga_ros\nclass A(cbga_ros.Cbga):\n def bid(self, *_): print('hello'); 1 / 0"
    (tmp_path / "mine.py").write_text(code)
    algorithm = f"--algorithm={tmp_path}/mine.py:A"
    assert main(["plan", str(ROOT / "config/demo.yaml"), "--json", "--no-refine", algorithm]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["auction"]["ended"] == "fault"
    assert "hello" in err and "(mine.py, line 3)" in err
