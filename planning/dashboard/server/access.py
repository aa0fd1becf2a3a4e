"""Who is the owner. On loopback, everyone; on a shared server, whoever has opened the private link."""

import ipaddress
import json
import secrets
import socket
from functools import cache
from urllib.parse import urlsplit

import psutil
import streamlit as st

from planning.workspace import store

LOOPBACK = ("127.0.0.1", "localhost", "::1")
OWNER_COOKIE = "gridplan_owner"
COOKIE_SECONDS = 30 * 86_400

_tickets: set[str] = set()


def is_shared() -> bool:
    """Read from the server itself, so that however it was opened to the network, it is guarded."""
    return st.get_option("server.address") not in LOOPBACK


def is_owner() -> bool:
    return not is_shared() or _is_key(recall(OWNER_COOKIE))


def new_ticket() -> str:
    """Stands in for the owner's key once, so that what a browser records of its link is worth nothing."""
    ticket = secrets.token_urlsafe(24)
    _tickets.add(ticket)
    return ticket


def key_for(offered: str) -> str | None:
    """The owner's key, in exchange for itself or for an unused ticket."""
    if offered in _tickets or _is_key(offered):
        _tickets.discard(offered)
        return _owner_key(store.location())
    return None


def _is_key(offered: str) -> bool:
    return secrets.compare_digest(offered.encode(errors="replace"), _owner_key(store.location()).encode())


def keep(name: str, value: str) -> None:
    st.session_state.setdefault("cookies", {})[name] = value


def recall(name: str) -> str:
    value = st.session_state.get("cookies", {}).get(name) or st.context.cookies.get(name, "")
    return value if isinstance(value, str) else ""


def write_cookies() -> None:
    """A reload, or a restarted server, begins a new session; the browser's cookies say who is back."""
    lines = [
        f"{name}={value}; path=/; max-age={COOKIE_SECONDS}; SameSite=Lax"
        for name, value in st.session_state.get("cookies", {}).items()
    ]
    with st.container(key="unseen"):
        if lines:
            st.html(
                f"<script>for (const line of {json.dumps(lines)}) document.cookie = line;</script>",
                unsafe_allow_javascript=True,
            )


def network_addresses() -> list[str]:
    """This computer's addresses, those usual on a home or office network first. Nothing is sent to find them."""
    up = [name for name, state in psutil.net_if_stats().items() if state.isup]
    found = [
        ipaddress.ip_address(a.address)
        for name in up
        for a in psutil.net_if_addrs().get(name, ())
        if a.family == socket.AF_INET
    ]
    usable = [str(address) for address in found if not address.is_loopback and not address.is_link_local]
    return sorted(usable, key=lambda address: (not address.startswith("192.168."), not address.startswith("10."))) or [
        "127.0.0.1"
    ]


def public_address() -> str:
    """Where a phone finds this server."""
    seen = urlsplit(st.context.url or f"http://localhost:{st.get_option('server.port')}")
    if is_shared() and seen.hostname in LOOPBACK:
        return f"{seen.scheme}://{network_addresses()[0]}" + (f":{seen.port}" if seen.port else "")
    return f"{seen.scheme}://{seen.netloc}"


@cache
def _owner_key(workspace: object) -> str:
    return store.owner_key()
