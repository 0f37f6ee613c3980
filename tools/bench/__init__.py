"""The benchmark, which prints the tables of `docs/mathematics/performance.md`."""
