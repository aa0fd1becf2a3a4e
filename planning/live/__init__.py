"""Choosing among the known plans in the browser, while a slider is still held. The scripts are in `js/`."""
