"""Running somebody else's solver, in a process of its own."""
