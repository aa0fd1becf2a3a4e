"""What outlives a page: saved scenarios, workshop rooms, comparisons, sweeps and reports."""
