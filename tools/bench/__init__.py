"""The benchmark, which prints the tables of `docs/performance.md`."""
