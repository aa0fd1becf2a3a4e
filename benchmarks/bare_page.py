"""The baseline for a repaint: one slider, and fixed line charts that show its value in their titles."""

import plotly.graph_objects as go
import streamlit as st

value = st.sidebar.slider("Value", 0, 100, 50, key="bare")
for index in range(int(st.query_params["charts"])):
    line = go.Scatter(y=[(point * 3) % 17 for point in range(50)])
    st.plotly_chart(go.Figure(line, {"title": {"text": f"Value {value}"}}), key=f"chart{index}")
