"""Showing expansion plans: tables, charts and teaching."""
