"""The dashboard's entry point: `streamlit run app.py`.

Streamlit imports this file once, to serve `app`, and then runs it as a script for every drawing of a page.
"""

import streamlit as st

from planning.dashboard import frame
from planning.dashboard.server import gate, launch

if __name__ == "__main__":
    frame.run()
else:
    gate.stop_address_lookups()
    app = st.App(__file__, lifespan=launch.welcome, middleware=gate.MIDDLEWARE)
