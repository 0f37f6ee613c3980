"""How does the critical length depend on the order of the diffusion?"""

import matplotlib.pyplot as plt

import harness
from cases import Problem

orders = [1.5, 1.6, 1.7, 1.8, 1.9, 2]
table = harness.sweep(Problem(), vary={"sigma": orders, "theta": [0.5, 1, 2]}, converged=True)
lengths = table.pivot(index="sigma", columns="theta", values="critical_length")

figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
for theta in lengths:
    axes.plot(orders, lengths[theta], "o-", label=f"θ = {theta:g}")
axes.set(xlabel="order σ", ylabel="critical length a*")
axes.legend()
figure.savefig("fractional.png")

print(lengths.round(6))
