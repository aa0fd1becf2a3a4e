"""Showing reliability plans: tables, charts and teaching."""
