"""What the two solvers measure on a case: runs, traces, Milne orders and records."""
