"""Bringing in files: what was understood of them, and the forms that correct it."""
