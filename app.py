"""The dashboard's entry point: `streamlit run app.py`."""

from planning.dashboard.frame import run

run()
