"""Unit commitment as an integer programme."""
