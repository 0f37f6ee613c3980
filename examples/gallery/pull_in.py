"""How much more load does a MEMS membrane bear if the force on its centre is weakened?"""

import matplotlib.pyplot as plt
import numpy as np

import harness
from cases import Problem

alphas = np.linspace(0, 3, 7)
figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
for dimension, name in ((2, "disc of radius 1"), (1, "strip of half-width 1")):
    membrane = Problem(theta=2, ball=dimension, length=1, load="critical", profile="x^alpha", let={"alpha": 0})
    loads = harness.sweep(membrane, vary={"alpha": alphas}, converged=True).critical_load
    axes.plot(alphas, loads, "o-", label=name)
    print(f"For a {name}, λ* is {loads[0]:.6f} at α = 0, and {loads[4] / loads[0]:.3f} times that at α = 2.")

axes.set(xlabel=r"exponent α of the profile $r^\alpha$", ylabel="pull-in value λ*")
axes.legend()
figure.savefig("pull_in.png")
