"""The What if tab: drivers, futures, and the questions why."""
