"""The hypotheses on the form of a problem, and the problem in the variable y of its witnesses.

With x = a y^m the equation is W w v_t = L v + W λ f g(v) on 0 < y < 1, where W = y^(2m − 2).
For σ = 2, L v is D (v'' + γ v'/y). For σ < 2, m is 1 and L is the operator of the problem.
"""

from functools import lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from cases import Problem
from cases.errors import quoted
from cases.expression import Expression, degree_in_length
from cases.features import Consumer
from reference.arithmetic import enclosures
from reference.arithmetic.enclosures import ONE, Real
from reference.proofs import models
from reference.proofs.cells import Cell, require
from reference.proofs.models import Model
from reference.proofs.sources import Source
from reference.proofs.splines import LEFT, RIGHT, Spline

THEOREM = Consumer("it", ("profile", "weight", "reaction", "load", "left_flux", "right_flux", "ball"))


class FluxEnd(NamedTuple):
    """An end with a flux h. `outward` is −1 at y = 0 and 1 at y = 1."""

    outward: int
    flux: Source


class Equation:
    """The problem with this value for the length or load that it asks for. Making one verifies the hypotheses."""

    def __init__(self, problem: Problem, value: fmpq) -> None:
        require(not THEOREM.refusal(problem), str(THEOREM.refusal(problem)))
        require(problem.c is None, "the convection must be given as b, for c = b/x")
        require(problem.forcing == "0", "the forcing must be 0")
        require(
            not problem.sought or (problem.psi, problem.weight) == ("0", "1"), "a steady state has no psi or weight"
        )
        self.problem, self._density = problem, lru_cache(maxsize=256)(self._on_place)
        self.constants = {name: each.evaluate(enclosures.arithmetic(), {}) for name, each in problem.constants.items()}
        self.length = self.constants.setdefault("length", Real(value)).ball
        self.load = arb(value) if problem.sought == "load" else self._constant("load").ball
        kappa, sigma, b = self.constants.get("kappa"), self.constants["sigma"], self.constants["b"]
        self.kappa = kappa and kappa.ball

        plus, minus = self._constant("d_plus"), self._constant("d_minus")
        signs = plus.is_nonnegative() and minus.is_nonnegative() and (plus + minus).is_positive() and self.load >= 0
        require(signs, "d_plus, d_minus and the load must not be negative, and there must be diffusion")
        require(sigma.is_exact and 1 < sigma.value <= 2, "sigma must be a rational number in (1, 2]")
        self.sigma: fmpq = sigma.value

        sources = {name: Source(name, problem.coefficient(name), self.constants) for name in problem.terms_in_v}
        self.reaction = sources["reaction"]
        require(self.reaction.slope(Model.of(0)).range >= 0, "the reaction must not fall as v grows")
        if problem.sought == "length":
            self._require_barrier_to_serve_shorter_intervals()
        elif kappa is None and not problem.sought:
            require(problem.profile == problem.weight == "1", "a blow-up time needs a profile and a weight of 1")
        elif kappa and not problem.sought:
            acting = (source for name, source in sources.items() if name != "reaction" or self.load > 0)
            quenches = any(term.is_infinite_at(kappa) for source in acting for term in source.terms)
            require(quenches, f"no reaction or flux is infinite at kappa = {problem.kappa}; a blow-up has kappa = inf")

        # The left end is lost, has a flux, or holds v = 0. A ball of one dimension is an interval with no flux there.
        dimension = self._constant("ball") if problem.ball else ONE
        beta = b / (plus + minus) + (dimension - 1)
        self.lost = lost = (beta - 1).is_nonnegative() if self.sigma == 2 else b.is_positive()
        require(None not in (lost, beta.is_positive()), "it cannot be decided whether the left end keeps its condition")
        if problem.ball and not lost:
            sources["left_flux"] = Source("ball", Expression(0), {})
        self.ends = [FluxEnd(n, sources[key]) for n, key in ((-1, "left_flux"), (1, "right_flux")) if key in sources]
        require(self.sigma == 2 or not (self.ends or problem.ball), "a flux or a ball needs sigma = 2")
        require("left_flux" not in sources or beta.value == 0, "a flux at the left end needs b = 0")

        stretched = self.sigma == 2 and beta.is_positive() and not lost
        self.m = (ONE / (1 - beta) if stretched else ONE).ball
        self.gamma = arb(0) if stretched else beta.ball
        self.nu = arb(0) if self.sigma < 2 or "left_flux" in sources else self.gamma if lost else arb(1)
        self.gammas = self.gamma, 2 * self.nu - self.gamma
        self.diffusion = [each.ball * (self.length * self.m) ** arb(-self.sigma) for each in (plus, minus)]
        self.convection = b.ball / self.length**2

    def _constant(self, name: str) -> Real:
        expression = getattr(self.problem, name)
        require(not expression.names & {"x", "t"}, f"{name} must be a constant")
        return expression.evaluate(enclosures.arithmetic(), self.constants)

    def _require_barrier_to_serve_shorter_intervals(self) -> None:
        """It is cut off if no expression holds a. It is scaled if only the profile does, as a function of x/a."""
        problem = self.problem
        homogeneous = (self.sigma == 2 or problem.b == "0") and not (problem.left_flux or problem.right_flux)
        for name in ("d_plus", "d_minus", "profile", *problem.terms_in_v):
            expression = problem.coefficient(name)
            scales = name == "profile" and homogeneous and degree_in_length(expression.tree) == 0
            require(
                scales or "length" not in expression.names, f"{name} = {quoted(expression)} changes with the length"
            )

    def field(self, name: str, cell: Cell) -> Model:
        """Return psi, the profile or the weight."""
        expression = self.problem.coefficient(name)
        values = {key: Model.of(each.value) for key, each in self.constants.items() if key in expression.names}
        if "x" in expression.names:
            values["x"] = cell.y**self.m * self.length
        return expression.evaluate(models.arithmetic(), values)

    def density(self, name: str, cell: Cell) -> Model:
        """Return W w for the weight, or W λ f for the profile."""
        return self._density(name, Cell(0, cell.left, cell.right))

    def _on_place(self, name: str, cell: Cell) -> Model:
        return cell.y ** (2 * self.m - 2) * self.field(name, cell) * (self.load if name == "profile" else 1)

    def slope_of_x(self, cell: Cell) -> Model:
        """Return dx/dy."""
        return cell.y ** (self.m - 1) * (self.length * self.m)

    def operator(self, u: Spline, cell: Cell, adjoint: bool = False) -> tuple[Model, Model]:
        """Return S L u and S, for a factor S that is positive inside the interval and keeps S L u finite at its ends.

        The adjoint is y^−ν L*(y^ν u). For σ = 2 that is L with 2ν − γ in place of γ.
        """
        y, one = cell.y, Model.of(1)
        if self.sigma == 2:
            scale, slope = (y, u.on(cell, 1)) if cell.piece else (one, u.slope_over_y(cell))
            return (scale * u.on(cell, 2) + slope * self.gammas[adjoint]) * sum(self.diffusion), scale
        touched = LEFT if cell.left == 0 else RIGHT if cell.right == 1 else None
        scale = one if touched is None else (y if touched == LEFT else (one - y).signed(True)) ** arb(self.sigma)
        result = Model.of(0)
        for side, d in zip((LEFT, RIGHT), self.diffusion[::-1] if adjoint else self.diffusion, strict=True):
            result += u.fractional(cell, self.sigma, side) * d * (one if side == touched else scale)
        if not self.convection.is_zero():
            over_y = y ** arb(self.sigma - 1) if touched == LEFT else scale / y
            result += (u.on(cell) / y - u.on(cell, 1) if adjoint else u.on(cell, 1)) * over_y * self.convection
        return result, scale
