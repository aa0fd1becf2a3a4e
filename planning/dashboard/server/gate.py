"""What every request passes before Streamlit sees it: checks of its Host and address, and our own scripts and files."""

import re
from urllib.parse import quote, urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import FileResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose
from streamlit import net_util

from planning.dashboard import frame
from planning.dashboard.components import chart, downloads, known_plans
from planning.dashboard.server import access
from planning.live.explorable import SCRIPTS

NOT_SHARED = "This server answers only to localhost and 127.0.0.1. To use another name, start it with gridplan --share."
PATHS = {f"/{name}": f"/{name.capitalize()}" for name in frame.PAGES}  # Streamlit knows a page by one spelling only
MODULES = {f"{chart.MODULES}/{path.name}": path for path in SCRIPTS.iterdir()}
KEPT = {"Cache-Control": "public, max-age=31536000, immutable"}


def stop_address_lookups() -> None:
    """Streamlit asks the internet for this computer's address to judge another site's socket. No setting stops it."""
    vars(net_util).update(
        get_external_ip=lambda: None,
        get_internal_ip=lambda: access.network_addresses()[0] if access.is_shared() else None,
    )


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp = self._app
        if scope["type"] in ("http", "websocket"):
            request = HTTPConnection(scope)
            is_page = scope["type"] == "http"
            # Any website can point a name of its own at 127.0.0.1, and on loopback whoever is let in is the owner.
            if not access.is_shared() and _host_name(request) not in access.LOOPBACK:
                answer = PlainTextResponse(NOT_SHARED, 403) if is_page else WebSocketClose()
            elif is_page and "owner" in request.query_params:
                answer = _take_owner_link(request)
            elif is_page and (path := PATHS.get(scope["path"].lower().rstrip("/"), scope["path"])) != scope["path"]:
                answer = RedirectResponse(f"{path}?{request.url.query}".rstrip("?"))
            elif is_page and scope["path"].endswith(f"/{chart.SCRIPT_NAME}"):  # here, it is not compressed each time
                answer = FileResponse(chart.SCRIPT, headers=KEPT, media_type="text/javascript")
            elif is_page and scope["path"].endswith(f"/{frame.SCRIPT.name}"):
                answer = FileResponse(frame.SCRIPT, headers={"Cache-Control": "no-cache"}, media_type="text/javascript")
            elif is_page and (asked := re.search(r"/download/(\w+)$", scope["path"])):
                answer = await run_in_threadpool(downloads.response, asked[1])
            elif is_page and (asked := re.search(rf"/{known_plans.ROUTE}/(\w+)$", scope["path"])):
                answer = await run_in_threadpool(known_plans.response, asked[1])
            elif is_page and (module := MODULES.get("/".join(scope["path"].split("/")[-2:]))):
                answer = FileResponse(module, headers=KEPT, media_type="text/javascript")
        await answer(scope, receive, send)


def _host_name(request: HTTPConnection) -> str | None:
    try:
        return urlsplit("//" + request.headers.get("host", "")).hostname
    except ValueError:
        return None


def _take_owner_link(request: HTTPConnection) -> Response:
    """Move the key to a cookie by a redirect, so that neither the address bar nor the Back button ever holds it."""
    rest = urlencode([(name, value) for name, value in request.query_params.multi_items() if name != "owner"])
    path = quote("/" + request.scope["path"].lstrip("/"))  # two slashes would name another site
    response = RedirectResponse(f"{path}?{rest}" if rest else path, 303, {"Cache-Control": "no-store"})
    if key := access.key_for(request.query_params["owner"]):
        response.set_cookie(access.OWNER_COOKIE, key, access.COOKIE_SECONDS, httponly=True, samesite="lax")
    return response


MIDDLEWARE = [Middleware(Gate)]
