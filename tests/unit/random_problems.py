"""Seeded random problems that use every key, with extreme weights and fine grids among them."""

import math
import random

from cases import Problem, Scheme

WEIGHTS = (
    "(x/a)^{power}",
    "(1 - x/a)^{power}",
    "(4*x*(a - x)/a^2)^{power}",
    "exp({power}*x/a)",
    "exp(-2*{power}*x/a)",
    "10^(3*{power})",
    "10^(-3*{power})*(1 + x/a)",
)


def draw(seed):
    """Return a problem that is far from critical, and a scheme for it. Every sixth is on a rectangle."""
    chance = random.Random(seed)

    def between(low, high):
        return round(chance.uniform(low, high), 2)

    def some(*options):
        return {key: value for option in options if chance.random() < 0.5 for key, value in option.items()}

    plane, quenches, sigma = seed % 6 == 5, seed % 4 != 0, chance.choice([2, between(1.7, 2)])
    theta, kappa, size = between(0.5, 3), between(0.7, 1.5), 10.0 ** chance.choice([0, 0, -4, 4])
    keys = {"sigma": sigma, "theta": theta, "kappa": kappa, "profile": size} | some(
        {"d_plus": f"{between(0.4, 0.6)} + x/a/9", "d_minus": between(0.4, 0.6)},
        {"psi": f"{between(0, 0.4)}*kappa/(1 + theta)*sin(pi*x/a)"},
        {"profile": f"{size}*(1 + {between(-0.5, 0.5)}*x/a)"},
        {"forcing": f"{between(-0.2, 0.2)}*{size}/kappa^theta*x/a"},
        chance.choice([{"b": f"{between(-0.2, 0)}/9"}, {"c": f"{between(-0.5, 0.5)}*a^(1 - sigma)"}]),
    )
    critical = 2 * math.sqrt(kappa ** (1 + theta) / (1 + theta) / size) ** (2 / sigma)
    keys["length"] = f"{critical * (between(1.6, 3) if quenches else between(0.2, 0.5)):.3g}"
    if plane:
        keys |= {"aspect": between(1, 1.5), "d_plus_y": between(0.4, 0.5), "d_minus_y": "0.4 + y/a/9"}
        keys |= {"length": f"1.5*{keys['length']}", "sigma_y": 2 if size != 1 else between(1.8, 2)}
        keys |= {"b_y": "-0.02"} if seed % 12 == 5 else {"c_y": "0.3/a"}
        return Problem(**keys), Scheme(48, intervals_y=56, convection="central")
    keys["weight"] = chance.choice(WEIGHTS).format(power=chance.choice([1, 3, 8, 12]))
    return Problem(**keys), Scheme(chance.choice([2000, 10_000] if sigma == 2 else [1000]), convection="central")
