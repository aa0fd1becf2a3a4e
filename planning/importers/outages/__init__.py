"""Logs of outages."""
