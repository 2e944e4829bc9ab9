"""The services that every UAV offers, for those who offer, relay or call them."""

from typing import Any

from cbga_ros.srv import GetFacts, GetIncidents, GetStatus, GetTimetable, Submit
from cbga_ros.swarm.commands import SUBMISSIONS
from cbga_ros.swarm.orders import ORDERS

REQUESTS = (*SUBMISSIONS, *ORDERS)
SERVICES: dict[str, Any] = {
    "status": GetStatus,
    "incidents": GetIncidents,
    "facts": GetFacts,
    "timetable": GetTimetable,
    **dict.fromkeys(REQUESTS, Submit),
}
# The bridge's answer to a request that the UAV may or may not have taken.
NO_ANSWER = "the UAV does not answer; it is safe to repeat the request"
