"""Other programs' formats, which hold a whole system or a log of outages."""
