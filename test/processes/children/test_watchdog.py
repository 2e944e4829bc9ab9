"""Real programs that hang in each way, and some that only seem to."""

import os
import subprocess
import sys

import pytest

from cbga_ros.processes.children import watchdog
from cbga_ros.processes.children.programs import Program, Programs
from support.swarm import until

LIMIT_S = 0.3
PRELUDE = """
import os, re, signal, time
from cbga_ros.processes.children import heartbeat
"""
HANGS = {
    "a loop": "while True: pass",
    "C code that holds the GIL": "re.match('(a+)+b', 'a' * 99)",
    "a wait": "time.sleep(600)",
    "a stop": "os.kill(os.getpid(), signal.SIGSTOP); time.sleep(600)",
}


@pytest.fixture(autouse=True)
def short_limit(monkeypatch):
    monkeypatch.setattr(watchdog, "BEAT_LIMIT_S", LIMIT_S)


def watched(script):
    return Program("node", [sys.executable, "-c", script], watched=True)


def exit_of(program, folder):
    with Programs(folder) as running:
        running.start(program)
        (ended,) = until(running.exits, "its end")
    return ended


@pytest.mark.parametrize("hang", HANGS.values(), ids=HANGS)
def test_a_hang_ends_the_program_and_shows_its_stack(tmp_path, hang):
    ended = exit_of(watched(f"{PRELUDE}def step():\n {hang}\nheartbeat.beat(); step()"), tmp_path)
    assert ended.hangs == 1
    assert str(ended).startswith(f"node hung, and was ended. Its stack, from {ended.log}:")
    assert " in step\n" in str(ended) and " in step\n" in ended.log.read_text()


def test_a_hang_in_the_first_import_is_seen_and_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "START_LIMIT_S", 0.5)
    (tmp_path / "stuck.py").write_text("sum(range(10**18))")
    program = Program("node", [sys.executable, "-Sc", "import stuck"], cwd=tmp_path, watched=True)
    with Programs(tmp_path) as running:
        for hangs in (1, 2):
            running.start(program)
            (ended,) = until(running.exits, "its end")
            assert ended.hangs == hangs and 'stuck.py", line 1' in str(ended)


def test_a_program_that_cannot_print_its_stack_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "_DUMP_LIMIT_S", LIMIT_S)
    deaf = "signal.signal(signal.SIGABRT, signal.SIG_IGN); heartbeat.beat(); time.sleep(600)"
    assert "It printed none" in str(exit_of(watched(PRELUDE + deaf), tmp_path))


def test_beats_and_announced_slow_work_keep_a_program_alive(tmp_path):
    script = f"""{PRELUDE}
for _ in range(20): heartbeat.beat(); time.sleep({LIMIT_S / 10})
heartbeat.announce_slow_work(); time.sleep({2 * LIMIT_S})
"""
    ended = exit_of(watched(script), tmp_path)
    assert (ended.status, ended.hangs) == (0, 0)


def test_a_program_that_is_starved_of_cpu_does_not_hang(tmp_path):
    pin = f"import os; os.sched_setaffinity(0, [{min(os.sched_getaffinity(0))}])"
    script = f"""{PRELUDE}{pin}
os.nice(19); heartbeat.beat(); until_s = time.monotonic() + {4 * LIMIT_S}
while time.monotonic() < until_s: pass
os._exit(0)
"""
    hog = [sys.executable, "-Sc", f"{pin}; print(flush=True)\nwhile True: pass"]
    with subprocess.Popen(hog, stdout=subprocess.PIPE) as hogging:
        try:
            hogging.stdout.readline()
            ended = exit_of(watched(script), tmp_path)
        finally:
            hogging.kill()
    assert (ended.status, ended.hangs) == (0, 0)
