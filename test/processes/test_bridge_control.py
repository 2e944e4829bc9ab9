import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from cbga_ros.processes.bridge.control import Control, Health, ask

DOMAIN = 1000 + os.getpid()  # of no real bridge


def asked(control, *question):
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(ask, DOMAIN, *question)
        while not answer.done():
            control.answer(lambda: {"opened": 3})
        return answer.result()


def test_a_bridge_is_held_while_its_asker_lives_and_gives_way_to_other_settings():
    assert ask(DOMAIN, "these", os.getpid()) is None
    control = Control(DOMAIN, "these")
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as shell:
        assert asked(control, "these", shell.pid) == Health(opened=3)
        assert control.is_held()
    assert not control.is_held() and not control.is_replaced
    assert asked(control, "others", os.getpid()) is None and control.is_replaced


def test_the_holder_is_the_shell_that_evaluates_the_output_and_no_wrapper_between():
    code = "from cbga_ros.processes.bridge.starting import *; print(reader_of_output())"
    script = f"""echo $$ $(sh -c '{sys.executable} -c "{code}"; true'; true)"""
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    shell, holder = subprocess.check_output(["sh", "-c", script], cwd=root).split()
    assert shell == holder
