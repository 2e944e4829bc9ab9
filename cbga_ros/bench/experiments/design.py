"""Reads an experiment's file into the settings that it compares."""

import itertools
import math
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cbga_ros.bench.experiments.options import (
    OF_GENERATE,
    OF_MISSION,
    OF_PLAN,
    READERS,
    Options,
    Reader,
    flag,
    label,
    whole_number,
)
from cbga_ros.bench.experiments.setting import Setting
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_VALUES
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.fields import Fields, as_number, is_list
from cbga_ros.mission.reading.mistakes import Field, Mistakes, shown
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.reading.text import read_text

ExperimentSource = Mapping[str, Any] | str | os.PathLike[str]

VERSION = 1
MISSION, CASE = "mission", "case"  # the columns of what `missions` and `cases` list
_KEYS = ("version", "generate", "missions", "plan", "cases", "vary", "seeds", "fly")
_OPTIONS = tuple(READERS)
_DEFAULT_SEEDS = 10
_MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Design:
    """An experiment: each of its settings is run with each of its seeds."""

    varied: Mapping[str, tuple[str, ...]]  # the labels of each column's values
    settings: tuple[Setting, ...]
    seeds: tuple[int, ...]


def read_design(source: ExperimentSource) -> Design:
    """Read an experiment's file, or its values. Raises InputError with every mistake."""
    document: Any
    if isinstance(source, str | os.PathLike):
        document, mistakes = parse_document(read_text(source), str(source))
        folder = Path(source).parent
    else:
        document, mistakes, folder = source, Mistakes("experiment"), Path()
    if not isinstance(document, Mapping) or is_list(document.get("agents")):
        example = "generate: {agents: 10, tasks: 20}, or missions: [a.yaml]"
        raise InputError(f"{mistakes.source}: is not an experiment, which begins with {example}")
    return _DesignReader(document, mistakes, folder.absolute()).design()


class _DesignReader:
    """Notes each mistake at its line, and carries on."""

    def __init__(self, document: Mapping[str, Any], mistakes: Mistakes, folder: Path) -> None:
        self._top = Fields(document, (), mistakes, (*_KEYS, *_OPTIONS))
        self._mistakes, self._folder = mistakes, folder
        self._stated_at: dict[str, Field] = {}  # of each option

    def design(self) -> Design:
        top = self._top
        if as_number(version := top.values.get("version", VERSION)) != VERSION:
            top.note("version", f"is {shown(version)}, but this release reads version {VERSION}")
        for name in READERS.keys() & top.values.keys():
            top.note(name, f"belongs under {'plan' if name in OF_PLAN else 'generate'} or vary")
        fixed = self._fixed("generate", OF_GENERATE) | self._fixed("plan", OF_PLAN)
        missions = self._missions()
        columns = self._cases() | self._varied()
        seeds, fly = self._seeds(), "fly" in top and self._read(top.values["fly"], ("fly",), flag)
        self._check_source_of_missions()
        runs = math.prod(map(len, columns.values())) * len(seeds) * (len(missions) or 1)
        if runs > _MAX_RUNS:
            top.note("vary", f"gives {runs:,} runs, over the limit of {_MAX_RUNS:,}")
        self._mistakes.raise_any()

        varied = {MISSION: tuple(missions)} if missions else {}
        varied |= {name: tuple(choices) for name, choices in columns.items()}
        settings = []
        for values in itertools.product(*varied.values()):
            labels, options = dict(zip(varied, values, strict=True)), dict(fixed)
            for name, choices in columns.items():
                options |= choices[labels[name]]
            mission = missions[labels[MISSION]] if missions else None
            setting = Setting(labels, options, mission, fly=fly, folder=self._folder)
            self._check(setting)
            settings.append(setting)
        self._mistakes.raise_any()
        return Design(varied, tuple(settings), seeds)

    def _read(self, value: object, field: Field, reader: Reader) -> Any:
        try:
            return reader(value)
        except ValueError as error:
            self._mistakes.add(field, str(error))
            return None

    def _options(self, fields: Fields) -> Options:
        options = {}
        for name, value in fields.values.items():
            if name in READERS:
                self._stated_at[name] = (*fields.field, name)
                options[name] = self._read(value, self._stated_at[name], READERS[name])
        return options

    def _fixed(self, key: str, own: Collection[str]) -> Options:
        section = self._top.section(key, _OPTIONS)
        for name in section.values:
            if name in READERS and name not in own and name not in OF_MISSION:
                section.note(name, f"belongs under {'plan' if name in OF_PLAN else 'generate'}")
        return self._options(section)

    def _cases(self) -> dict[str, dict[str, Options]]:
        """The column of the named cases, if there are any."""
        section = self._top.section("cases")
        cases = {
            str(name): self._options(section.section(name, _OPTIONS)) for name in section.values
        }
        return {CASE: cases} if cases else {}

    def _varied(self) -> dict[str, dict[str, Options]]:
        """A column for each option under `vary`, with the options that each label stands for."""
        section, columns = self._top.section("vary", _OPTIONS), dict[str, dict[str, Options]]()
        for name in filter(READERS.__contains__, section.values):
            if self._stated_at.get(name, ())[:1] == ("cases",):
                section.note(name, "is set by a case too; keep one")
            self._stated_at[name] = ("vary", name)
            choices = columns[name] = {}
            mistakes_before = len(self._mistakes)
            for item, field in self._listed(section, name):
                value = self._read(item, field, READERS[name])
                if label(value) in choices and len(self._mistakes) == mistakes_before:
                    self._mistakes.add(field, f"{label(value)} is listed twice")
                choices[label(value)] = {name: value}
        return columns

    def _listed(self, fields: Fields, key: str) -> list[tuple[Any, Field]]:
        """The items of a list that may not be empty. From Python, a range or an array will do."""
        value, field = fields.values[key], (*fields.field, key)
        if isinstance(value, str) and "," in value:
            fields.note(key, f"{shown(value)} may be one value or several; put it in [brackets]")
            return []
        is_many = isinstance(value, Collection) and not isinstance(value, str | Mapping)
        if value is None or (is_many and not 0 < len(value) <= MAX_VALUES):
            fields.note(key, f"must list from 1 to {MAX_VALUES:,} values")
            return []
        return [(v, (*field, n)) for n, v in enumerate(value)] if is_many else [(value, field)]

    def _missions(self) -> dict[str, Mission]:
        missions = {}
        listed = self._listed(self._top, "missions") if "missions" in self._top else []
        for number, (item, field) in enumerate(listed, start=1):
            if isinstance(item, Mission):
                missions[str(number)] = item
            elif not isinstance(item, str | os.PathLike):
                self._mistakes.add(field, f"must be a mission's file, but is {shown(item)}")
            elif str(item) in missions:
                self._mistakes.add(field, f"{item} is listed twice")
            else:
                try:
                    missions[str(item)] = load_mission(self._folder / Path(item).expanduser())
                except InputError as error:
                    self._mistakes.add(field, str(error))
        return missions

    def _seeds(self) -> tuple[int, ...]:
        value = self._top.values.get("seeds", _DEFAULT_SEEDS)
        if isinstance(value, Collection) and not isinstance(value, str):
            seeds = [self._read(*item, whole_number) for item in self._listed(self._top, "seeds")]
            return tuple(dict.fromkeys(seeds))
        count = self._read(value, ("seeds",), whole_number)
        if count is not None and not 1 <= count <= _MAX_RUNS:
            self._top.note("seeds", f"must be from 1 to {_MAX_RUNS:,}, or a list of seeds")
            return ()
        return tuple(range(count or 0))

    def _check_source_of_missions(self) -> None:
        if "missions" in self._top:
            for name in OF_GENERATE.keys() & self._stated_at.keys():
                cause = "is for generated missions, but this experiment lists its missions"
                self._mistakes.add(self._stated_at[name], cause)
        elif not self._mistakes:  # or else it may just be misspelt
            for name in ("agents", "tasks"):
                if name not in self._stated_at:
                    advice = f"add it, such as {name}: 10, or vary it, or list missions"
                    self._mistakes.add(("generate", name), f"is missing; {advice}")

    def _check(self, setting: Setting) -> None:
        """Refuse now what would fail in each of its runs."""
        try:
            setting.check()
        except InputError as error:
            # Such a message begins with the option that it is about.
            field = self._stated_at.get(str(error).partition(" ")[0], ())
            if CASE in setting.labels and field[:1] in ((), ("cases",)):
                field = ("cases", setting.labels[CASE])
            self._mistakes.add(field, str(error))
