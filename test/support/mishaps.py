"""Random missions, flown through random trouble."""

import random

from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.checks import require_flyable
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.radio import RadioFaults
from support.mishap_missions import Payloads, draw_mission
from support.mishap_orders import draw_orders
from support.mishap_rules import as_believed, faults_of
from support.ordeal import MISHAPS, MOST_MISHAPS, Ordeal

QUICK = FlightSettings(allocation=AllocationSettings(effort=0.02))


def fly_through_trouble(seed, on_event=None):
    """Returns the record, the ordeal, and every rule that the swarm broke.

    Every third seed is a large job, and one in 30 has a large fleet.
    """
    rng = random.Random(seed)
    is_large_job = seed % 3 == 2
    mission = draw_mission(rng, large_job=is_large_job, large_fleet=seed % 30 == 9)
    require_flyable(mission)
    span_s = 150 if is_large_job else 60  # in which trouble comes
    orders = draw_orders(rng, mission, rng.uniform(0, span_s)) if rng.random() < 0.3 else []
    payloads = Payloads(random.Random(f"payloads {seed}"), mission)

    def note(event):
        ordeal.note_event(event)
        if on_event:
            on_event(event)

    simulation = Simulation(
        mission,
        seed=seed,
        faults=RadioFaults(
            rng.choice([0, 0.1, 0.3, 0.5]), rng.choice([0, 0.1]), rng.choice([0, 0.3])
        ),
        settings=QUICK,
        on_event=note,
        payload=payloads,
        at=[(order.time_s, order.command) for order in orders],
    )
    ordeal = Ordeal(simulation, rng, payloads, orders)
    for _ in range(rng.randint(1, MOST_MISHAPS)):
        ordeal.plan(rng.uniform(0, span_s), rng.choice(MISHAPS))
    if any(task.action for task in mission.tasks) and rng.random() < 0.3:
        ordeal.plan(rng.uniform(0, span_s), Ordeal.unplug_payload)
    record = as_believed(ordeal, simulation.run(ordeal.before_step))
    return record, ordeal, faults_of(ordeal, record)
