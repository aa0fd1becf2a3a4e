"""Finding commitment plans. The checker imports nothing from here."""
