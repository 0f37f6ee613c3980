"""The numbers that the solver and the certificates share: fixed point, balls, and sums in either."""
