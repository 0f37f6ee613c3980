"""Which rectangle quenches at the smallest area, and where does a flow move the quenching point?"""

import matplotlib.pyplot as plt

import harness
from cases import Problem, Scheme

aspects = [0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4]
areas = harness.sweep(Problem(aspect=1), vary={"aspect": aspects}, converged=True).critical_area
run = harness.solve(Problem(length=3, aspect=1, c=1, c_y=-0.5), Scheme(60, convection="central"))

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
left.semilogx(aspects, areas, "o-")
left.minorticks_off()
left.set(xlabel="ratio of the sides", ylabel="critical area", xticks=aspects[::2], xticklabels=aspects[::2])
run.plot(right).set_aspect("equal")
figure.savefig("rectangle.png")

print(f"The least critical area is {areas.min():.5f}, for sides in the ratio {aspects[areas.argmin()]}.")
print(f"With the flow, the square quenches at ({run.quenching_location:.2f}, {run.quenching_location_y:.2f}).")
