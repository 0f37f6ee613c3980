"""How long does quenching take on an interval that is only just long enough?"""

import matplotlib.pyplot as plt
import numpy as np

import harness
from cases import Problem

critical = harness.converged(Problem()).critical_length
excess = np.geomspace(1e-4, 3, 12)
times = harness.sweep(Problem(), vary={"length": critical + excess}, converged=True).quenching_time

figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
axes.loglog(excess, times, "o-", label="T")
axes.axhline(0.5, color="k", linestyle="--", label="T without diffusion")
axes.set(xlabel="a − a*", ylabel="quenching time")
axes.legend()
figure.savefig("near_critical.png")

power = np.polyfit(np.log(excess[:3]), np.log(times[:3]), 1)[0]
print(f"Near a* = {critical:.7f}, T grows like (a - a*)^{power:.2f}.")
