"""Finding reliability plans. The checker imports nothing from here."""
