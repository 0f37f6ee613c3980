"""The tuned high-precision solver, in fixed point. `reference.plain` is the same scheme, written to be read."""
