"""One power system, entered once: its units, network, hours and outages. Each study makes its case from it."""
