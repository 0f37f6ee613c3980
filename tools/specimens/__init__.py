"""Right solvers of different kinds, in which `make faults` seeds mistakes to measure how solvers are judged."""
