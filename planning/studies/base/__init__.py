"""What a study declares, and what all studies share."""
