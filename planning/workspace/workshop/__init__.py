"""Workshops: rooms, their rounds, and the plan of a group."""
