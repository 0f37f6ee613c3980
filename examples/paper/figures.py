"""Draw the new scheme against the equation's own solution: the peak over time, and the error at its own nodes."""

import imex
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import harness
from cases import Problem, Scheme

problem = Problem(sigma=1.8, length=2)
truth = harness.converged(problem)
figure = Figure(figsize=(9, 3.4), layout="constrained")
peak, error = figure.subplots(1, 2)

steps = pd.read_csv("history.csv")
peak.plot(steps.t, steps.peak, label="IMEX")
peak.plot(truth.history.t, truth.history.peak, "o", fillstyle="none", label="the equation")
peak.set(xlabel="t", ylabel="max v")

for intervals in (25, 50, 100):
    level = imex.solve(problem, Scheme(intervals, tau=0.002, until=0.5))
    x, v = level["x"][1:-1], level["v"][1:-1]
    error.semilogy(x, np.abs(v - truth.at(x, 0.5)), label=f"L = {intervals}")
error.set(xlabel="x", ylabel="error of v at t = 0.5")

peak.legend()
error.legend()
figure.savefig("against-the-equation.png", dpi=150)
print(f"The equation's v at those nodes is right to {truth.uncertainty_at(x, 0.5):.0e}.")
