"""Missions that spread from an operator through UAVs, on a lossy radio in virtual time."""

import json
import random
import zlib

import pytest

from cbga_ros import parse_mission
from cbga_ros.allocation.consensus.envelope import MAX_MESSAGE_BYTES
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.writer import fingerprint
from cbga_ros.swarm.loading.exchange import MissionExchange
from cbga_ros.swarm.loading.messages import Load
from cbga_ros.swarm.loading.operator import Fetching, Offering
from cbga_ros.swarm.loading.store import MissionStore
from cbga_ros.swarm.loading.transfer import edition_of, pack_mission, unpack_mission
from support.flights import task, uav
from support.messages import draw

ORIGIN = {"lat": 47.4, "lon": 8.5}


def job(names, tasks=1, **rules):
    rng = random.Random(tasks)
    agents = [uav(name, 10 * k) for k, name in enumerate(names)]
    work = [task(f"t{k}", rng.uniform(0, 900), rng.uniform(20, 900)) for k in range(tasks)]
    return parse_mission({"agents": agents, "tasks": work, "origin": ORIGIN, **rules})


class Party:
    def __init__(self, folder, given, name):
        self.store = MissionStore(folder / f"{name}.json", given, name)
        self.store.drop_outdated()
        self.exchange = MissionExchange(name, self.store.edition, self.store.packed)
        self.airborne = []

    def receive(self, load, now_s):
        self.exchange.receive(load, [agent.id for agent in self.store.mission.agents], now_s)

    def step(self, now_s):
        if arrived := self.exchange.arrived:
            try:
                self.store.take(*arrived)
                self.exchange.judge(True, "", now_s)
            except InputError as error:
                self.exchange.judge(False, str(error), now_s)
        return self.exchange.step(self.airborne, now_s)


class Field:
    """The operator and the UAVs stand in a row, and each reaches `reach` places either way."""

    def __init__(self, folder, names, reach=99, loss=0.3, seed=0):
        self.folder, self.given, self._reach, self._loss = folder, job(names), reach, loss
        self.uavs = {name: Party(folder, self.given, name) for name in names}
        self.away, self.sent, self.now_s, self._rng = set(), [], 0.0, random.Random(seed)

    def run(self, is_over, operator=None):
        row = [operator, *(None if n in self.away else p for n, p in self.uavs.items())]
        deadline_s = self.now_s + 300
        while not is_over():
            assert self.now_s < deadline_s
            self.now_s += 0.05
            for place, sender in enumerate(row):
                for load in sender.step(self.now_s) if sender else ():
                    self.sent.append(load)
                    for hearer in row[max(place - self._reach, 0) : place + self._reach + 1]:
                        if hearer and self._rng.random() >= self._loss:
                            hearer.receive(load, self.now_s)

    def wait(self, seconds):
        until_s = self.now_s + seconds
        self.run(lambda: self.now_s >= until_s)

    def load(self, mission):
        offering = Offering(mission)
        self.run(lambda: offering.is_over(self.now_s), offering)
        return {name: verdict.accepted for name, verdict in offering.verdicts.items()}

    def missions(self):
        return [party.store.mission for party in self.uavs.values()]


@pytest.mark.parametrize("seed", range(5))
def test_a_mission_with_its_terrain_reaches_the_end_of_a_chain(tmp_path, seed):
    field = Field(tmp_path, "abcd", reach=1, seed=seed)
    ground = [[east, north, 0] for east in (-99, 999) for north in (-99, 999)]
    mission = job("abcd", 400, terrain={"points": ground})
    assert field.load(mission) == dict.fromkeys("abcd", True)
    assert {pack_mission(each) for each in field.missions()} == {pack_mission(mission)}
    assert len({party.store.fingerprint for party in field.uavs.values()}) == 1


def test_thirty_share_the_pieces_and_every_message_fits_a_packet(tmp_path):
    names = [f"aircraft-{k}" for k in range(30)]
    field, mission = Field(tmp_path, names), job(names, 1000)
    assert field.load(mission) == dict.fromkeys(names, True)
    assert sum(len(load.piece) for load in field.sent) < 10 * len(pack_mission(mission))
    conversion = pytest.importorskip("cbga_ros.ros.conversion")
    serialize = pytest.importorskip("rclpy.serialization").serialize_message
    longest = sorted(field.sent, key=lambda load: len(repr(load.verdicts)) + len(load.piece))[-99:]
    assert max(len(serialize(conversion.to_ros(load))) for load in longest) <= MAX_MESSAGE_BYTES


def test_it_is_refused_while_one_that_only_a_neighbour_hears_is_in_the_air(tmp_path):
    field = Field(tmp_path, "abc", reach=1)
    field.uavs["a"].airborne = field.uavs["b"].airborne = field.uavs["c"].airborne = ["c"]
    with pytest.raises(InputError, match=r"in the air: c\."):
        field.load(job("abc", 2))
    field.wait(5)
    assert field.missions() == [field.given] * 3
    assert not any(party.exchange.problem for party in field.uavs.values())


def test_a_uavs_own_word_that_it_is_down_outranks_its_neighbours_doubt(tmp_path):
    field = Field(tmp_path, "ab")
    field.uavs["a"].airborne = ["b"]  # as after a pilot has landed it
    assert field.load(job("ab", 2)) == {"a": True, "b": True}


def test_a_mission_that_leaves_out_a_uav_in_reach_is_refused(tmp_path):
    with pytest.raises(InputError, match="not among the mission's agents: c"):
        Field(tmp_path, "abc").load(job("ab", 2))


def test_one_that_missed_it_keeps_its_mission_until_it_has_landed_and_then_follows(tmp_path):
    field, mission = Field(tmp_path, "abc"), job("abc", 2)
    field.away, c = {"c"}, field.uavs["c"]
    assert field.load(mission) == {"a": True, "b": True}
    field.away, c.airborne = set(), ["c"]
    field.wait(10)
    assert c.exchange.is_superseded and c.exchange.problem and c.store.mission == field.given
    c.airborne = []
    field.wait(1)
    assert not c.exchange.problem and c.store.edition == field.uavs["a"].store.edition


def test_one_that_cannot_store_it_says_so_and_stays_grounded_until_it_can(tmp_path):
    field, mission = Field(tmp_path, "ab"), job("ab", 2)
    (tmp_path / "b.mission.json").mkdir()
    assert field.load(mission) == {"a": True, "b": False}
    field.wait(10)
    assert "cannot store the mission" in field.uavs["b"].exchange.problem
    (tmp_path / "b.mission.json").rmdir()
    assert field.load(mission) == {"a": True, "b": True}
    assert not field.uavs["b"].exchange.problem


def test_an_operator_who_gives_up_half_way_leaves_the_swarm_fit_to_fly(tmp_path):
    field, offering = Field(tmp_path, "ab"), Offering(job("ab", 1000))
    field.run(lambda: field.uavs["a"].exchange.problem, offering)
    field.wait(12)
    assert field.missions() == [field.given] * 2
    assert not any(party.exchange.problem for party in field.uavs.values())


def test_the_same_mission_loaded_again_is_a_new_flight(tmp_path):
    field = Field(tmp_path, "a")
    ids = [field.uavs["a"].store.fingerprint]
    for _ in range(2):
        assert field.load(field.given) == {"a": True}
        ids.append(field.uavs["a"].store.fingerprint)
    assert ids[0] == fingerprint(field.given) and len(set(ids)) == 3


def test_it_outlasts_a_restart_but_not_a_change_of_the_uavs_own_file(tmp_path):
    field, mission, edited = Field(tmp_path, "ab"), job("ab", 2), job("ab", 3)
    field.load(mission)
    assert Party(tmp_path, field.given, "a").store.edition == field.uavs["b"].store.edition
    field.uavs["a"] = Party(tmp_path, edited, "a")
    field.wait(10)
    assert field.missions() == [edited, mission]
    assert Party(tmp_path, field.given, "a").store.mission == field.given


def test_a_uav_joins_a_loaded_mission_with_a_copy_that_names_it(tmp_path):
    field = Field(tmp_path, "ab")
    field.load(job("ab", 2))
    field.uavs["c"] = c = Party(tmp_path, job("abc", 2), "c")
    field.wait(10)
    assert c.store.fingerprint == field.uavs["a"].store.fingerprint and not c.exchange.problem


def test_an_onlooker_gets_the_running_mission(tmp_path):
    field, fetching, mission = Field(tmp_path, "ab"), Fetching(), job("ab", 300)
    field.load(mission)
    field.run(lambda: fetching.download and fetching.download.packed, fetching)
    assert unpack_mission(fetching.download.packed) == mission


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"origin": None}, "has no origin"),
        ({"terrain": {"file": "hills.tif"}}, "names a terrain file"),
        ({"agents": [uav("z", 0)], "tasks": []}, "has no agent a"),
        ({"agents": [uav("a", 0), uav("b", 0.1)]}, "too near"),
        ({"version": 2}, "this release reads version 1"),
    ],
)
def test_a_uav_checks_what_it_is_given_and_keeps_what_it_had(tmp_path, change, complaint):
    store = MissionStore(tmp_path / "a.json", given := job("a"), "a")
    packed = zlib.compress(json.dumps(json.loads(zlib.decompress(store.packed)) | change).encode())
    with pytest.raises(InputError, match=complaint):
        store.take(edition_of(packed, 1, 1), packed)
    assert store.mission == given and not store.path.exists()


def test_a_damaged_store_is_named_and_left_alone(tmp_path):
    (tmp_path / "a.mission.json").write_text('{"version": 1')
    with pytest.raises(InputError, match=r"a\.mission\.json: cannot read this loaded mission"):
        MissionStore(tmp_path / "a.json", job("a"), "a")


def test_random_messages_change_no_mission_and_ground_nobody_for_long(tmp_path):
    rng, field = random.Random(0), Field(tmp_path, "a")
    for _ in range(300):
        field.uavs["a"].receive(draw(Load, rng), field.now_s)
        field.wait(0.05)
    assert field.missions() == [field.given]
    field.wait(10)
    assert not field.uavs["a"].exchange.problem


def test_a_uav_that_the_others_mission_leaves_out_is_grounded_until_it_gets_its_own(tmp_path):
    field = Field(tmp_path, "a")
    field.load(job("a", 2))
    field.uavs["z"] = z = Party(tmp_path, job("z"), "z")
    field.wait(15)
    assert "the mission has no agent z" in z.exchange.problem
    field.away = {"a"}
    field.wait(15)
    assert z.exchange.is_superseded
    assert field.load(job("z", 3)) == {"z": True} and not z.exchange.problem
