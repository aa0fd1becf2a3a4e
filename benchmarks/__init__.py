"""Every measured figure in the manual. Run `python -m benchmarks` from the project's folder."""
