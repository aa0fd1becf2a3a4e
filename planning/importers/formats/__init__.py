"""Other programs' formats, which hold a whole case."""
