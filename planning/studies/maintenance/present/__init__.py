"""Showing maintenance plans: tables, charts and teaching."""
