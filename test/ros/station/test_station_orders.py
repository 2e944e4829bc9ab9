"""Orders from the page, to real nodes in cruise, over a link that loses 30 % of everything."""

import json
import math
import signal
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from support.station import station
from support.swarm import PAIR, Flight, mission, task, until


def shuttles():
    """Each UAV has a route of its own, to and fro: it is always in cruise, and never far off."""
    tasks = [
        task(
            uav,
            east,
            30,
            route=[[east, 130, 4], [east + 3, 30, 4]] * 40,
            piece=1e5,
            equipment=[uav],
        )
        for uav, (east, _, _) in zip("ab", PAIR, strict=True)
    ]
    document = mission(PAIR, tasks)
    for agent in document["agents"]:
        agent["equipment"] = [agent["id"]]
    return document


def await_obeyed(page, **orders):
    for uav, order in orders.items():
        page.await_text(f"[data-uav={uav}] .obeys", order)


def order_one(page, uav, order):
    page.push(f"[data-uav={uav}]")
    page.await_text(f"#own-orders [name={order}]", f"{order.capitalize()} {uav}")
    page.push(f"#own-orders [name={order}]")


def test_each_order_is_carried_out_once_or_shown_as_withdrawn(page, ros_domain, tmp_path):
    (folder := tmp_path / "missions").mkdir()
    outage = tmp_path / "outage"
    with Flight(tmp_path / "flight", shuttles(), "--speed=4", "--stay") as flight:
        lossy = f"from support.lossy_link import install; install({str(outage)!r})"
        options = {"ros": True, "env": flight.environment, "first": lossy}
        with station(folder, **options) as served:
            page.visit(f"{served.address}#watch")
            for uav in "ab":
                page.await_text(f"[data-uav={uav}] .phase", "working")
            order_one(page, "b", "pause")
            await_obeyed(page, b="Pause alone")
            page.push("#orders [name=resume]")
            page.await_text("dialog .bad", "b was paused by an order of its own")
            page.confirm("Resume all?")
            await_obeyed(page, a="Resume all", b="Resume all")
            page.await_text("#commands .past", "Pause b")

            outage.touch()
            page.push("#orders [name=return]")
            until(lambda: served.api("swarm")["commands"][0]["label"] == "Return all", "it to wait")
        outage.unlink()
        with station(folder, port=served.port, **options) as served:
            page.await_text("#alerts .bad", "Return all: Withdrawn")
            assert page.texts("#events span").count("order for b: pause") == 1
            served.process.send_signal(signal.SIGSTOP)
            try:
                page.push("#orders [name=pause]")
                page.await_text("#alerts .bad", "Pause all: Withdrawn")
            finally:
                served.process.send_signal(signal.SIGCONT)

            page.await_text("[data-uav=a]:not(.old) .phase", "working")
            order_one(page, "a", "land")
            page.confirm("Land a?")
            page.push("#orders [name=return]")
            await_obeyed(page, a="Land alone", b="Return all")
            page.await_text("#commands li:first-child", "a keeps the order to land")
            page.await_text("#see-replay", "Replay")

            picked = tmp_path / "next.json"
            picked.write_text(json.dumps(mission(PAIR, [task("next", 0, 9)])))
            page.push("#load")
            page.choose("dialog [name=mission]", "/picked")
            page.pick_file("dialog [type=file]", picked)
            page.confirm("Load the next mission")
            page.await_text("#tasks .name", "next")
        record = json.loads(Path(flight.await_output("Logs: (.*)"), "record.json").read_text())
    obeyed = [(e["uav"], e["text"]) for e in record["events"] if e["kind"] == "order"]
    assert [order for uav, order in obeyed if uav == "b"] == ["pause", "resume", "return"]
    # A radio may deliver the later of two orders first, and the earlier then takes its place.
    own = [order for uav, order in obeyed if uav == "a"]
    assert own in (["resume", "land"], ["resume", "return", "land"])
    assert math.dist(record["endings"]["a"]["position"], PAIR[0]) > 10
    assert page.faults == []
