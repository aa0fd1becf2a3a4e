"""Searches for a fleet whose hours can be dispatched one by one."""
