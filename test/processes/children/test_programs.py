import signal
import sys

from cbga_ros.processes.children import programs
from cbga_ros.processes.children.programs import Program, Programs
from support.swarm import is_running, until


def logged(running, log):
    def text():
        assert running.exits() == []
        return log.read_text()

    return until(text, "its first line")


def test_a_death_is_reported_once_with_its_name_and_last_lines(tmp_path):
    with Programs(tmp_path) as running:
        running.start(Program("the agent", ["sh", "-c", r"seq 20; printf '\033[0m'; exit 3"]))
        (ended,) = until(running.exits, "its end")
        assert running.exits() == []
    heading, *lines = str(ended).splitlines()
    assert heading.startswith("the agent died (exit status 3)")
    assert [int(line) for line in lines] == list(range(13, 21))


def test_a_log_that_cannot_be_written_ends_no_program_and_hides_no_line(tmp_path):
    (tmp_path / "talker.log").symlink_to("/dev/full")
    echoed = []
    with Programs(tmp_path, echo=lambda _, lines: echoed.extend(lines.split())) as running:
        running.start(Program("talker", ["sh", "-ec", "seq 5000; sleep 0.2; printf end; exit 3"]))
        (ended,) = until(running.exits, "its end")
    assert echoed == [*map(str, range(1, 5001)), "end"]
    assert "(exit status 3). Its last lines, which its log could not take" in str(ended)
    assert str(ended).endswith("5000\n    end")


def test_a_program_that_ignores_the_signal_is_killed_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(programs, "GRACE_S", 0.1)
    with Programs(tmp_path) as running:
        running.start(Program("deaf", ["sh", "-c", "trap '' INT; sleep 600 & echo $$ $!; wait"]))
        pids = logged(running, tmp_path / "deaf.log").split()
    until(lambda: not any(map(is_running, pids)), "their end")


def test_programs_hear_sigint_although_a_background_job_ignores_it(tmp_path):
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with Programs(tmp_path) as running:
            script = "import time; print('up', flush=True); time.sleep(600)"
            running.start(Program("python", [sys.executable, "-c", script]))
            logged(running, tmp_path / "python.log")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert "KeyboardInterrupt" in (tmp_path / "python.log").read_text()
