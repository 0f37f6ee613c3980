"""What happens to v, and to its rate, as a solution quenches?"""

import matplotlib.pyplot as plt
import numpy as np

import harness
from cases import Problem

run = harness.converged(Problem(length=2))
T = run.quenching_time

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
x = np.linspace(0, 2, 201)
for share in (0.25, 0.5, 0.75, 0.95, 0.9999):
    left.plot(x, run.at(x, share * T), label=f"t = {share} T")
left.set(xlabel="x", ylabel="v")
left.legend(fontsize="x-small", frameon=False)

steps = run.history.query("@T - t > 1e-7")
right.loglog(T - steps.t, steps.peak_rate, "o", markersize=3, label="computed")
right.loglog(T - steps.t, (2 * (T - steps.t)) ** -0.5, "k--", label="the source alone")
right.set(xlabel="T − t", ylabel="largest $v_t$")
right.legend()
figure.savefig("quenching.png")

print(f"It quenches at T = {T:.7f}, at x = {run.quenching_location:.3f}.")
