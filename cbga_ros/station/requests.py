"""What all of the page's requests share. These are internal, and change with the page."""

import json
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from aiohttp import web

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_DEPTH, MAX_FILE_BYTES
from cbga_ros.report.site import Json

Value = TypeVar("Value")
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
Route = tuple[str, str, Handler]  # the method, the path and the handler

MOST_BYTES = 2 * MAX_FILE_BYTES  # a save holds the file's old text too
TOO_LARGE = f"It is larger than {MOST_BYTES // 2**20} MB, which is the most that the station takes."


async def body_of(request: web.Request) -> Json:
    """The JSON object that was sent, which nothing further can choke on. Raises InputError."""
    too_deep = InputError(f"It is nested deeper than the limit of {MAX_DEPTH}.")
    try:
        body = json.loads(await request.read(), parse_constant=str)
    except RecursionError:
        raise too_deep from None
    except ValueError:
        body = None
    if not isinstance(body, dict):
        raise InputError("The request must be a JSON object.")
    level: list[Any] = [body]
    for _ in range(MAX_DEPTH + 1):
        within = (
            v for outer in level for v in (outer.values() if isinstance(outer, dict) else outer)
        )
        level = [value for value in within if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return body


def field_of(body: Json, key: str, kind: type[Value]) -> Value:
    """One value of a request. Raises InputError."""
    if not isinstance(value := body.get(key), kind):
        raise InputError(f"The request lacks its {key}.")
    return value
