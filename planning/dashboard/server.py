"""Starting the dashboard's server."""

import threading
from importlib import import_module

from planning.locations import PACKAGE, SITE


def serve(port: int | None, browser: bool) -> None:
    """Run until interrupted. Streamlit reads the settings in `.streamlit` beside `app.py`."""
    from streamlit.web import cli

    threading.Thread(target=_get_ready, name="get ready", daemon=True).start()
    options = [f"--server.port={port}"] if port else []
    options += [] if browser else ["--server.headless=true"]
    cli.main(["run", str(SITE / "app.py"), *options], prog_name="gridplan")


def _get_ready() -> None:
    """Do what the first visitor would otherwise wait for, while their browser is still starting."""
    from planning import compiled
    from planning.api import bundled_case
    from planning.studies import NAMES, study_named
    from planning.study.drawing import figure

    studies = [study_named(name) for name in NAMES]
    for study in studies:
        bundled_case(study.opens_on)
    import_module("pandas")
    figure([{"type": "scatter"}]).to_json()
    for name in NAMES:
        if (PACKAGE / name / "kernel.py").exists():
            compiled.fill_cache(f"planning.{name}.kernel")
