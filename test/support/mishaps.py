"""Random missions, flown through random trouble."""

import random

from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.checks import require_flyable
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.radio import RadioFaults
from support.mishap_missions import Payloads, draw_mission
from support.mishap_rules import as_believed, faults_of
from support.ordeal import MISHAPS, Ordeal

QUICK = FlightSettings(allocation=AllocationSettings(effort=0.02))


def fly_through_trouble(seed, on_event=None, *, large=False):
    """Returns the record, the ordeal, and every rule that the swarm broke."""
    rng = random.Random(seed)
    action_rng = random.Random(f"actions {seed}")
    mission = draw_mission(rng, action_rng, large and random.Random(f"job {seed}"))
    payloads = Payloads(action_rng)
    require_flyable(mission)
    radio = RadioFaults(rng.choice([0, 0.1, 0.3, 0.5]), rng.choice([0, 0.1]), rng.choice([0, 0.3]))
    simulation = Simulation(
        mission, seed=seed, faults=radio, settings=QUICK, on_event=on_event, payload=payloads
    )
    ordeal = Ordeal(simulation, rng, payloads)
    ordeal.pending = [(rng.uniform(0, 60), rng.choice(MISHAPS)) for _ in range(rng.randint(1, 3))]
    if any(task.action for task in mission.tasks) and action_rng.random() < 0.3:
        ordeal.pending.append((action_rng.uniform(0, 40), Ordeal.unplug_payload))
    if large:  # which takes longer
        ordeal.pending = [
            (time_s * (1 + 3 * rng.random()), what) for time_s, what in ordeal.pending
        ]
    record = as_believed(ordeal, simulation.run(ordeal.before_step))
    return record, ordeal, faults_of(ordeal, record)
