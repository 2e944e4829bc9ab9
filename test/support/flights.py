"""Small missions, and a way to fly them step by step."""

from dataclasses import replace

from cbga_ros import parse_mission
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.radio import RadioFaults
from support.flight_rules import flight_faults
from support.mishaps import QUICK


def uav(name, east, north=0, **more):
    return {"id": name, "position": [east, north, 0], **more}


def task(name, east, north, up=8, **more):
    return {"id": name, "position": [east, north, up], **more}


class Flight(Simulation):
    def __init__(
        self, agents, tasks, *, radio_m=None, loss=0.0, seed=0, settings=None, payload=None, **more
    ):
        document = {"agents": agents, "tasks": tasks, "flight": {"separation": 3}, **more}
        if radio_m:
            document["comms"] = {"range": radio_m}
        self.events = []
        super().__init__(
            parse_mission(document),
            seed=seed,
            faults=RadioFaults(loss=loss),
            settings=replace(QUICK, **(settings or {})),
            on_event=self.events.append,
            payload=payload,
        )

    def __getitem__(self, name):
        return self.aircraft[name].uav

    def vehicle(self, name):
        return self.aircraft[name].vehicle

    def snapshot(self, name):
        return self[name].snapshot(self.now_s + self.aircraft[name].clock_offset_s)

    def seen(self, kind, **fields):
        return [
            event
            for event in self.events
            if event.kind == kind and all(getattr(event, k) == v for k, v in fields.items())
        ]

    def until(self, kind, **fields):
        """Fly until such an event has happened, and return it."""
        deadline_s = self.now_s + 300
        while not self.seen(kind, **fields):
            assert self.now_s < deadline_s, f"no {kind} {fields}"
            self.step()
        return self.seen(kind, **fields)[0]

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.step()

    def land(self, **allowances):
        """Fly to the end, hold the flight to every rule, and return its record."""
        record = self.run()
        assert record.succeeded, record.failure
        faults = flight_faults(record, **allowances)
        assert not faults, faults
        return record


def all_done(record):
    return all(outcome.done for outcome in record.tasks.values())
