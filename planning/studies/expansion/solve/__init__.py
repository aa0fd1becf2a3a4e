"""Finding expansion plans. The checker imports nothing from here."""
