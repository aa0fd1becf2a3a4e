"""The known plans, which a browser fetches after the page is drawn. Pages with the same plans share one copy."""

import logging
import secrets
import threading
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from starlette.responses import PlainTextResponse, Response

from planning.live.bundle import as_json

ROUTE = "known-plans"
RECENT = 6  # kept though no page shows them, so that going back to a tab or a case draws nothing again
log = logging.getLogger(__name__)


@dataclass(eq=False)
class Offer:
    make: Callable[[], dict[str, Any]]
    token: str = field(default_factory=lambda: secrets.token_hex(16))
    lock: threading.Lock = field(default_factory=threading.Lock)
    content: bytes = b""
    only: frozenset[str] | None = None  # the plans in it, if some had to be left out


_BY_KEY: WeakValueDictionary[Hashable, Offer] = WeakValueDictionary()
_BY_TOKEN: WeakValueDictionary[str, Offer] = WeakValueDictionary()
_recent: deque[Offer] = deque(maxlen=RECENT)


def address(key: Hashable, make: Callable[[], dict[str, Any]], holding: str | None = None) -> str:
    """Where a browser gets what `make` gives. A bundle that has left out the plan `holding` is made again."""
    offer = _BY_KEY.get(key)
    if offer is None or (holding and offer.only is not None and holding not in offer.only):
        offer = _BY_KEY[key] = Offer(make)
        _BY_TOKEN[offer.token] = offer
    st.session_state["known_plans"] = offer
    return f"{ROUTE}/{offer.token}"


def response(token: str) -> Response:
    offer = _BY_TOKEN.get(token)
    if offer is None:
        return Response(status_code=204)  # the page has moved on, and will ask for its new plans
    with offer.lock:
        if not offer.content:
            try:
                made = offer.make()
            except Exception:
                log.exception("Drawing the known plans failed")
                return PlainTextResponse("The known plans could not be drawn. The server's log has the details.", 500)
            offer.content = as_json(made).encode()
            offer.only = None if made["whole"] else frozenset(plan["id"] for plan in made["plans"])
            _recent.append(offer)
    return Response(offer.content, media_type="application/json", headers={"Cache-Control": "private, max-age=3600"})
