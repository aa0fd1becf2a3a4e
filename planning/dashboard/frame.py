"""What is around every page: settings, style and navigation."""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas  # noqa: F401  (Plotly uses it if it is loaded, and fails if another thread is half way through that)
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import CaseError
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.server import access
from planning.dashboard.server.background import SCHEDULER
from planning.live import explorable
from planning.locations import SITE
from planning.studies import NAMES, study_named

TOOLS = ("system", "compare", "learn", "workshop")
PAGES = (*NAMES, *TOOLS)
_STYLE = Path(__file__).with_name("style.css")
SCRIPT = Path(__file__).with_name("page.js")
log = logging.getLogger(__name__)


def script_of(name: str) -> Path:
    return SITE / "pages" / f"{name.capitalize()}.py"


def session_id() -> str:
    identity: str = st.session_state.setdefault("session_id", secrets.token_hex(8))
    return identity


def is_leaving() -> bool:
    """Whether a button has asked for another page, which a callback cannot open itself."""
    return "next_page" in st.session_state


def run() -> None:
    """Show whichever page the address names."""
    chosen = _frame()
    st.session_state["framed"] = True
    chosen.run()


@contextmanager
def page(title: str) -> Iterator[bool]:
    """A page's body. Gives whether the visitor is the owner."""
    if not st.session_state.pop("framed", False):
        # A deep link to a new server runs the page's script without app.py. Declaring the navigation ends that, and
        # widgets drawn before then would not be the ones drawn after.
        _frame()
        if "reframed" not in st.session_state:
            st.session_state["reframed"] = True
            st.rerun()
    if is_leaving():
        st.switch_page(script_of(st.session_state.pop("next_page")))
    st.set_page_config(page_title=f"{title} · Fuzzy Grid Planner")
    if st.session_state.get("showing", "").lower() != title.lower():
        SCHEDULER.release(session_id())
        SCHEDULER.release(session_id(), others=True)
    if title.lower() not in NAMES:
        st.session_state["showing"] = title
    with guarded(title):
        access.write_cookies()
        yield access.is_owner()


@contextmanager
def guarded(title: str, place: DeltaGenerator | None = None) -> Iterator[None]:
    """Says what failed, in plain words. A fragment needs its own, since it runs without the page around it."""
    try:
        yield
    except CaseError as error:
        with place or nullcontext():
            schema = study_named(title.lower()).schema if title.lower() in NAMES else None
            say_problems("That cannot be done:", error, schema)
    except Exception:
        log.exception("The %s page failed", title)
        with place or nullcontext():
            say(
                "Something went wrong in the planner itself. Your inputs are kept; the server's log has the details.",
                "error",
            )


def _frame() -> Any:
    st.set_page_config(layout="wide", initial_sidebar_state=330, page_icon=Path(__file__).with_name("icon.svg"))
    st.html(explorable.STYLE)
    st.html(_STYLE)
    with st.container(key="unseen_script"):
        st.html(f"<script>import(new URL('{SCRIPT.name}', document.baseURI))</script>", unsafe_allow_javascript=True)
    menus = {"": [st.Page(Path(__file__).with_name("home.py"), title="Home", default=True)]}
    for menu, names in (("Studies", NAMES), ("Tools", TOOLS)):
        menus[menu] = [st.Page(script_of(name), title=name.capitalize()) for name in names]
    return st.navigation(menus, position="top")
