"""The parts of the equation, as data. A solver implements a part in the file of its own `parts` that has its name."""
