"""How fast does a solution blow up, and how narrow does its peak become?"""

import matplotlib.pyplot as plt
import numpy as np

import harness
from cases import Problem

run = harness.converged(Problem(length=1, reaction="v^2", kappa="inf", psi="20*sin(pi*x)"))
T = run.quenching_time

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
x = np.linspace(0, 1, 401)
for time_left in (1e-2, 1e-3, 1e-4, 1e-5):
    left.plot(x, time_left * run.at(x, T - time_left), label=f"T − t = {time_left:.0e}")
left.set(xlabel="x", ylabel="(T − t) v")
left.legend(fontsize="x-small", frameon=False)

times_left = np.geomspace(1e-6, T, 30)
right.semilogx(times_left, times_left * run.at(0.5, T - times_left))
right.axhline(1, color="k", linestyle="--", label="the source alone")
right.set(xlabel="T − t", ylabel="(T − t) max v")
right.legend()
figure.savefig("blow_up.png")

print(f"It blows up at T = {T:.7f}. At T - t = 1e-05, (T - t) max v is {1e-5 * run.at(0.5, T - 1e-5):.2f}.")
