"""Keeps each finished run on disk, so that an experiment carries on after an interruption."""

import contextlib
import fcntl
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from cbga_ros.bench.experiments.design import Design
from cbga_ros.bench.experiments.setting import ALGORITHM_CODE, ERROR, Measures, Setting
from cbga_ros.mission.errors import InputError

FILE_NAME = "runs.jsonl"


class Journal:
    """A line for each run, with what its result depends on. The last line about a run holds."""

    def __init__(self, file: IO[str], design: Design) -> None:
        self._file, self._design = file, design
        self._bases = {_key(setting.labels): setting.basis() for setting in design.settings}
        self._entries: dict[tuple[str, int], dict[str, Any]] = {}
        self._last_varied: set[str] | None = None
        file.seek(0)
        line = "\n"
        for line in file:
            with contextlib.suppress(ValueError, KeyError, TypeError):  # a kill cut it short
                self._note(json.loads(line))
        if not line.endswith("\n"):
            file.write("\n")

    def measures(self, setting: Setting, seed: int) -> Measures | None:
        """The measures of that run, if it was made as the experiment now has it."""
        key = _key(setting.labels)
        entry = self._entries.get((key, seed))
        return entry["measures"] if entry and entry["basis"] == self._bases[key] else None

    def changes(self) -> list[str]:
        """The names of all that has changed since the runs in the journal were made."""
        changed, seeds = set(), set(self._design.seeds)
        if self._last_varied not in (None, set(self._design.varied)):
            changed.add("what is varied")
        for (key, seed), entry in self._entries.items():
            if key in self._bases and seed in seeds and ERROR not in entry["measures"]:
                then, now = entry["basis"], self._bases[key]
                changed |= {name for name in then | now if then.get(name) != now.get(name)}
        return sorted(changed)

    def add(self, setting: Setting, seed: int, measures: Measures) -> None:
        """Keep a run that has finished. Raises InputError if its algorithm was edited meanwhile."""
        basis, algorithm = self._bases[_key(setting.labels)], setting.options.get("algorithm")
        if isinstance(algorithm, str) and setting.code_digest() != basis[ALGORITHM_CODE]:
            raise InputError(f"{algorithm} was edited during the experiment; run that with --redo")
        entry = {
            "labels": dict(setting.labels),
            "seed": seed,
            "basis": basis,
            "measures": measures,
        }
        print(json.dumps(entry), file=self._file, flush=True)
        self._note(entry)

    def _note(self, entry: dict[str, Any]) -> None:
        parts = {name: dict(entry[name]) for name in ("labels", "basis", "measures")}
        self._entries[_key(entry["labels"]), entry["seed"]] = parts
        self._last_varied = set(entry["labels"])


@contextlib.contextmanager
def open_journal(folder: Path, design: Design) -> Iterator[Journal]:
    """Make the folder if need be, and keep any other experiment out of it meanwhile."""
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(open(folder / FILE_NAME, "a+", errors="replace"))
        except OSError as error:
            raise InputError(f"{folder}: cannot hold the results: {error.strerror}") from None
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another experiment is running in it") from None
        except OSError:
            pass  # a cluster's file system may have no locks
        yield Journal(file, design)


def _key(labels: Mapping[str, str]) -> str:
    return json.dumps(labels, sort_keys=True)
