"""How does the cooling of its surface decide whether a reacting body explodes?"""

import matplotlib.pyplot as plt
import numpy as np

import harness
from cases import Problem

biot = np.geomspace(0.01, 1000, 11)
body = Problem(reaction="exp(v)", kappa="inf", length=1, load="critical", ball=1, right_flux="-Bi*v", let={"Bi": 1})
table = harness.sweep(body, vary={"ball": [1, 2, 3], "Bi": biot}, converged=True)

figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
for n, name in ((3, "sphere"), (2, "cylinder"), (1, "slab")):
    loads = table.query("ball == @n").critical_load.to_numpy()
    axes.loglog(biot, loads, "o-", label=name)
    print(f"{name}: λ* is {loads[0] / (n * biot[0] / np.e):.3f} n Bi/e at Bi = 0.01, and {loads[-1]:.4f} at Bi = 1000.")

axes.set(xlabel="Biot number Bi", ylabel="Frank-Kamenetskii value λ*")
axes.legend()
figure.savefig("explosion.png")
