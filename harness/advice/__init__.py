"""The warnings on an answer of either solver, each with its remedy."""
