"""The fast float solver, built from the Toeplitz structure of S."""
