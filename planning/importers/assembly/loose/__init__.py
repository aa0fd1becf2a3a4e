"""Loose files into a system, as a pure function of the files and the answers given."""
