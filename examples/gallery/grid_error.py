"""How fine must a grid be for the quenching time?"""

import matplotlib.pyplot as plt

import harness
from cases import Problem, Scheme

grids = [50, 100, 200, 400, 800, 1600]
figure, axes = plt.subplots(figsize=(5, 3.4), layout="constrained")
for sigma, b in ((2, 0), (1.8, 0), (2, 0.5)):
    problem, name = Problem(sigma=sigma, length=2, b=b), f"σ = {sigma}, b = {b}"
    times = harness.sweep(problem, Scheme(tol=1e-11), vary={"intervals": grids})
    errors = abs(times.quenching_time / harness.converged(problem).quenching_time - 1)
    axes.loglog(grids, errors, "o-", label=name)
    order = harness.grid_study(times[["intervals", "quenching_time"]]).order["quenching_time"]
    print(f"{name}: the order is {order:.1f}, and the error on 100 intervals is {errors[1]:.0e}.")

axes.minorticks_off()
axes.set(xlabel="intervals", ylabel="relative error of T", xticks=grids, xticklabels=grids)
axes.legend()
figure.savefig("grid_error.png")
