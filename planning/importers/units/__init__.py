"""Lists of units: their columns, rows and fuels."""
