"""The Data tab: reading and editing the tables of a case."""
