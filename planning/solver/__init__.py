"""Linear and integer programmes: building them, scaling them, and running HiGHS."""
