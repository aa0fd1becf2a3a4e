"""Showing commitment plans: tables, charts and teaching."""
