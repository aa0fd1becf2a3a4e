"""The page System: a power system is brought in, looked over and corrected here."""
