"""Finding maintenance plans. The checker imports nothing from here."""
