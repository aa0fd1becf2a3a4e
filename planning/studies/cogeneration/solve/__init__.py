"""Finding cogeneration plans. The checker imports nothing from here."""
