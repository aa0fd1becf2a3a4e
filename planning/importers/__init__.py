"""Other people's files: unit lists, load series, MATPOWER networks and pglib-uc cases."""
