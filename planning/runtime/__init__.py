"""What solving runs on: compiled loops, worker processes, time limits and caches."""
