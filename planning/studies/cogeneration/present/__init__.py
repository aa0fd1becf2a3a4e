"""Showing cogeneration plans: tables, charts and teaching."""
