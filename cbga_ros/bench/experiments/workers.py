"""Spreads runs over this computer's cores, or over any executor."""

import contextlib
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from multiprocessing.connection import Connection
from typing import NamedTuple

from cbga_ros.bench.experiments.setting import ERROR, Measures, Setting
from cbga_ros.bench.threads import limit_blas_threads


class Run(NamedTuple):
    """One setting with one seed."""

    setting: Setting
    seed: int


Outcomes = Generator[tuple[int, Measures], None, None]  # by the index of each run, as they finish


def usable_cores() -> int:
    """How many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_on(executor: Executor, runs: Sequence[Run]) -> Outcomes:
    """Make the runs on an executor. Raises BrokenExecutor if that can run no more."""
    futures = {}
    try:
        for index, run in enumerate(runs):
            futures[executor.submit(Setting.run, run.setting, run.seed)] = index
        for future in as_completed(futures):
            try:
                measures = future.result()
            except BrokenExecutor:
                raise
            except Exception as error:  # on its way to or from a worker
                measures = {ERROR: f"{type(error).__name__}: {error}"}
            yield futures[future], measures
    finally:
        for future in futures:
            future.cancel()


def run_on_cores(jobs: int, runs: Sequence[Run]) -> Outcomes:
    """Make the runs in that many processes. A run that kills its process gets an error."""
    waiting = dict(enumerate(runs))

    def attempt(indices: list[int], processes: int) -> Outcomes:
        with _pool(min(processes, len(indices))) as pool, contextlib.suppress(BrokenExecutor):
            for place, measures in run_on(pool, [waiting[index] for index in indices]):
                del waiting[indices[place]]
                yield indices[place], measures

    while waiting:
        yield from attempt(list(waiting), jobs)
        # If any is left, a process died. Those that had begun are tried alone, to find which.
        for index in list(waiting)[:jobs]:
            yield from attempt([index], 1)
            if waiting.pop(index, None):
                yield index, {ERROR: "its process died, as by a crash or a lack of memory"}


@contextlib.contextmanager
def _pool(processes: int) -> Iterator[Executor]:
    """Workers that end at once when this block does, or when this process is killed."""
    watched, held = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(processes, initializer=_start_worker, initargs=(watched, held))
    with pool, watched, held:
        yield pool


def _start_worker(watched: Connection, held: Connection) -> None:
    held.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to deal with
    limit_blas_threads()
    with contextlib.suppress(ImportError):  # it also reaches a BLAS that the parent had loaded
        importlib.import_module("threadpoolctl").threadpool_limits(1)

    def end_with_parent() -> None:
        watched.poll(None)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
