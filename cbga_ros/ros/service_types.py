"""The services that every UAV offers, for those who offer, relay or call them."""

from typing import Any

from cbga_ros.srv import GetAdded, GetIncidents, GetStatus, Submit
from cbga_ros.swarm.commands import SUBMISSIONS
from cbga_ros.swarm.orders import ORDERS

REQUESTS = (*SUBMISSIONS, *ORDERS)
SERVICES: dict[str, Any] = {
    "status": GetStatus,
    "incidents": GetIncidents,
    "added": GetAdded,
    **dict.fromkeys(REQUESTS, Submit),
}
# The bridge's answer to a request that the UAV may or may not have taken.
NO_ANSWER = "the UAV does not answer; it is safe to repeat the request"
