"""Where solving happens: the scheduler of one front's turns, the executor of many runs, and the disk cache."""
