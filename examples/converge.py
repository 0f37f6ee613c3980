"""From a problem to a converged quenching time and a plot. Run it, or paste it into a notebook."""

import matplotlib.pyplot as plt

import harness
from cases import Problem, Scheme

problem = Problem(sigma=2, length=2)

# It quenches only if the interval is longer than the critical length.
print(harness.critical_length(problem), end="\n\n")

# The quenching time on four grids, each converged in time, and what their differences say of the error.
times = harness.sweep(problem, Scheme(tol=1e-9), vary={"intervals": [50, 100, 200, 400]})
study = harness.grid_study(times[["intervals", "quenching_time"]])
print(study.T, end="\n\n")

# The equation's own value, by a method that shares nothing with those grids.
truth = harness.converged(problem)
errors = (times.quenching_time / truth.quenching_time - 1).abs()
print(f"The equation quenches at T = {truth.quenching_time:.7f} ± {truth.uncertainty:.0e}.")
print("The finest grid is within its index of that:", errors.iloc[-1] <= study.gci["quenching_time"])

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
for until in (0.3, 0.6, None):
    harness.solve(problem, Scheme(until=until)).plot(left)
right.loglog(times.intervals, errors, "o-")
right.minorticks_off()
right.set(xlabel="intervals", ylabel="relative error of T", xticks=times.intervals, xticklabels=times.intervals)
figure.savefig("converge.png")
