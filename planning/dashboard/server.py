"""Starting the dashboard's server."""

from planning.locations import SITE


def serve(port: int | None, browser: bool) -> None:
    """Run until interrupted. Streamlit reads the settings in `.streamlit` beside `app.py`."""
    from streamlit.web import cli

    options = [f"--server.port={port}"] if port else []
    options += [] if browser else ["--server.headless=true"]
    cli.main(["run", str(SITE / "app.py"), *options], prog_name="gridplan")
