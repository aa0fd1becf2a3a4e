"""Starting the dashboard's server."""

import gc
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from planning.locations import SITE
from planning.runtime import interrupts

USUAL_PORT = 8501
# A page gives up the GIL for each element that it sends, and then waits this long for any thread that is computing.
SWITCH_INTERVAL = 0.0005


def serve(port: int | None, browser: bool, share: bool) -> None:
    """Run until interrupted. Streamlit reads the other settings from `.streamlit` beside `app.py`."""
    from streamlit.web import cli

    options = [f"--server.port={port}"] if port else []
    if share:
        options = _share(port or USUAL_PORT, browser)
    else:
        options += ["--server.address=127.0.0.1", *([] if browser else ["--server.headless=true"])]
    _get_ready()
    cli.main(["run", str(SITE / "app.py"), *options], prog_name="gridplan")


@asynccontextmanager
async def welcome(app: object) -> AsyncIterator[None]:
    """Say where the server is, now that its port is settled, and open it: for an `st.App`, Streamlit does not."""
    from streamlit import cli_util, get_option
    from streamlit.web.server.server_util import get_display_address, get_url

    from planning.dashboard.server import background

    interrupts.end_process_on_interrupt()  # uvicorn would wait for pages and downloads; what is stored is safe
    host = get_display_address(get_option("server.address") or "localhost")
    url = get_url(f"[{host}]" if ":" in host else host)
    print(f"Fuzzy Grid Planner is running. Ctrl+C stops it.\nLocal URL: {url}", flush=True)
    if not get_option("server.headless"):
        threading.Thread(target=cli_util.open_browser, args=(url,), daemon=True).start()
    sys.setswitchinterval(SWITCH_INTERVAL)
    background.start()
    yield


def _share(port: int, browser: bool) -> list[str]:
    from planning.dashboard.server.access import network_addresses, new_ticket
    from planning.workspace.store import owner_key

    link = f"http://127.0.0.1:{port}/Workshop?owner="
    addresses = network_addresses()
    private = link + owner_key()
    for address in addresses:
        print(f"The room's address, for everyone:  http://{address}:{port}/Workshop")
    print(
        f"Your private link, as the owner:   {private}\nThis is plain HTTP: use a network that you trust.", flush=True
    )
    if browser:
        threading.Timer(2, webbrowser.open, (link + new_ticket(),)).start()
    quiet = ["--server.headless=true", f"--browser.serverAddress={addresses[0]}"]
    return [f"--server.port={port}", "--server.address=0.0.0.0", *quiet]


def _get_ready() -> None:
    """Do what the first visitor would otherwise wait for. Imports come first: a thread could see them half done."""
    from planning.loading import bundled_case
    from planning.results.drawing import figure
    from planning.studies import NAMES, study_named

    import_module("planning.dashboard.study.page")
    for name in NAMES:
        bundled_case(study_named(name).opens_on)
    figure([{"type": kind} for kind in ("scatter", "bar", "heatmap")]).to_json()
    gc.freeze()  # or each full collection would go through all the libraries' objects, while every page waits
