"""Admits only the station's own page. Every request passes here first."""

import hmac
import re

from aiohttp import web

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def why_refused(request: web.Request, token: str, host: str) -> str:
    """Why a request must not be served, or "". `host` is what the station was told to listen on."""
    headers = request.headers
    # Another site can point a name of its own at this address, and would then be "same origin".
    named = re.sub(r":\d+$", "", headers.get("Host", "")).strip("[]").lower()
    reached = request.transport.get_extra_info("sockname")[0] if request.transport else host
    if named not in ("localhost", host.lower(), reached):
        return "The station does not answer under this host name."
    is_foreign = headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    is_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    own_origin = f"http://{request.host}"
    if headers.get("Origin", own_origin) != own_origin or (is_foreign and not is_link):
        return "The station does not answer other sites."
    given = request.path.lstrip("/").partition("/")[0]
    if not hmac.compare_digest(given.encode(errors="replace"), token.encode()):
        return "Open the whole address that the station printed, with its token."
    return ""


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    """Add headers that keep other sites from framing or reading ours, and ours from calling out."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
