"""The inequalities of the theorem, under the labels that docs/mathematics/theorem.md gives them."""

from collections.abc import Callable
from functools import partial

from flint import arb, fmpq

from cases import Problem
from cases.expression import plain_number
from reference.arithmetic.enclosures import exact, working_precision
from reference.proofs.cells import Cell, Function, Integral, NotProven, require, require_positive, total
from reference.proofs.equation import Equation, FluxEnd
from reference.proofs.models import Model
from reference.proofs.sources import Source
from reference.proofs.splines import DEGREE, Spline
from reference.proofs.witnesses import TestFunction, Witnesses

_BITS = 128
# A ball cannot show that a ψ such as sin πx is not negative where it vanishes. The theorem is about max(ψ, 0).
_BELOW_ZERO = arb("1e-12")


def require_hypotheses(problem: Problem) -> Equation:
    """Raise NotProven if the form of the problem is outside the theorem, whatever the witnesses."""
    with working_precision(_BITS):
        return Equation(problem, fmpq(1))


def lower_bound(problem: Problem, witnesses: Witnesses) -> fmpq:
    """Return a number that a*, λ* or T is at least, or raise NotProven."""
    with working_precision(_BITS):
        return _Below(problem, witnesses, witnesses.barrier.at).bound()


def upper_bound(problem: Problem, witnesses: Witnesses) -> fmpq:
    """Return a number that a*, λ* or T is at most, or raise NotProven."""
    if witnesses.test is None:
        raise NotProven("there is no test function")
    with working_precision(_BITS):
        return _Above(problem, witnesses, witnesses.test).bound()


class _Proof:
    """The barrier V for the length or load `at`, or for a run up to that time. A steady one has one slab and one row.

    `first` and `last` are the pieces at the start and at the end of the run.
    """

    def __init__(self, problem: Problem, witnesses: Witnesses, at: str) -> None:
        self.at, self.timed, self.barrier_rows = (
            exact(str(plain_number(at))).value,
            problem.sought is None,
            witnesses.barrier.rows,
        )
        require(self.timed == (witnesses.times is not None), "the witnesses are those of another quantity")
        self.equation = equation = Equation(problem, self.at)
        self.knots = [fmpq(*each.as_integer_ratio()) for each in witnesses.knots]
        self.times = [fmpq(*each.as_integer_ratio()) for each in witnesses.times or (0, 1)]
        self.slabs = len(self.times) - 1
        self.V = Spline(self.knots, self.barrier_rows, self.slabs)
        self.first = [Cell(j, self.knots[j], self.knots[j + 1]) for j in range(len(self.knots) - 1)]
        self.last = [cell._replace(slab=self.slabs - 1, start=fmpq(1), end=fmpq(1)) for cell in self.first]

        require(min(map(min, self.barrier_rows)) > 0, "the barrier must be positive")
        highest = max(map(max, self.barrier_rows))
        require(equation.kappa is None or highest < equation.kappa, "the barrier must stay below kappa")
        for name in ("profile", "weight"):
            require_positive(f"{name} ≥ 0", partial(equation.field, name), self.first, or_zero=True)
        require_positive("psi ≥ 0", lambda cell: equation.field("psi", cell) + _BELOW_ZERO, self.first)

    def always(self, cells: list[Cell]) -> list[Cell]:
        """Return these places at all times."""
        return [cell._replace(slab=k, end=fmpq(int(self.timed))) for cell in cells for k in range(self.slabs)]

    def duration(self, cell: Cell) -> arb:
        return arb(self.at * (self.times[cell.slab + 1] - self.times[cell.slab]))

    def change(self, u: Spline, cell: Cell) -> Model:
        """Return W w u_t."""
        return u.on(cell, in_time=True) * (self.equation.density("weight", cell) * (1 / self.duration(cell)))

    def require_pole_to_help(self, rows: list[list[float]], factor: arb) -> None:
        """For σ = 2 the term γ u'/y is taken with its pole cut off, which is right only if factor · u'(0) ≥ 0."""
        helps = all(factor * (arb(row[1]) - row[0]) >= 0 for row in rows)
        require(self.equation.sigma < 2 or helps, "the slope of a witness at y = 0 has the wrong sign")


def _point(end: FluxEnd, cells: list[Cell]) -> list[Cell]:
    return [cells[-1]._replace(left=fmpq(1)) if end.outward == 1 else cells[0]._replace(right=fmpq(0))]


class _Below(_Proof):
    def bound(self) -> fmpq:
        equation = self.equation
        self.require_pole_to_help(self.barrier_rows, -equation.gammas[0])
        require_positive("(B1)", lambda cell: self.V.on(cell) - equation.field("psi", cell), self.first)
        for end in equation.ends:
            # Any point is the right end of a shorter interval.
            moves = end.outward == 1 and equation.problem.sought == "length"
            cells = self.first if moves else self.always(_point(end, self.first))
            require_positive("(B3)", partial(self.at_end, end), cells)
        require_positive("(B2)", self.inside, self.always(self.first))
        return self.at

    def inside(self, cell: Cell) -> Model:
        diffused, scale = self.equation.operator(self.V, cell)
        source = self.equation.density("profile", cell) * self.equation.reaction.value(self.V.on(cell))
        return (self.change(self.V, cell) - source) * scale - diffused

    def at_end(self, end: FluxEnd, cell: Cell) -> Model:
        return self.V.on(cell, 1) * end.outward - self.equation.slope_of_x(cell) * end.flux.value(self.V.on(cell))


class _Above(_Proof):
    """φ is y^ν Φ, and the sources are linearised at U."""

    def __init__(self, problem: Problem, witnesses: Witnesses, test: TestFunction) -> None:
        super().__init__(problem, witnesses, test.at)
        self.test, self.Phi = test, Spline(self.knots, test.rows, self.slabs)

    def bound(self) -> fmpq:
        equation, rows = self.equation, self.test.rows
        require(0 < self.test.share <= 1, "the share must lie in (0, 1]")
        require(min(map(min, rows)) >= 0, "the test function must not be negative")
        self.require_pole_to_help(rows, equation.gammas[1])
        if equation.sigma < 2:
            outer = (c for row in rows for c in (*row[: DEGREE + 1], *row[-DEGREE - 1 :]))
            require(not any(outer), "the test function must be 0 on the first and the last piece")
        elif not any(end.outward == 1 for end in equation.ends):
            require(not any(row[-1] for row in rows), "the test function must be 0 at the right end")
        self.require_no_loss("(T1)", self.growth, self.U, self.first, self.always)

        gains = [Integral(self.gain, self.always(self.first), lambda cell: _width(cell) * self.span(cell))]
        for end in equation.ends:
            gains.append(Integral(partial(self.inflow, end), self.always(_point(end, self.first)), self.span))
        if self.timed:
            gains.append(Integral(lambda cell: self.mass(cell) * equation.field("psi", cell), self.first, _width))
            if (kappa := equation.kappa) is None:
                return self.blow_up(gains)
            gains.append(Integral(lambda cell: self.mass(cell) * -kappa, self.last, _width))
        require(total(gains, lambda found: found > 0 or found <= 0) > 0, "(T2) could not be shown")
        return self.at

    def blow_up(self, gains: list[Integral]) -> fmpq:
        """v has no limit to pass. So the last φ is held fixed, and the mean of v under it is shown to blow up."""
        equation, decay = self.equation, arb(self.test.decay)

        def allowed(cell: Cell) -> Model:
            return self.Phi.on(cell) * equation.density("weight", cell) * decay

        self.require_no_loss("(T3)", allowed, lambda cell: Model.of(0), self.last, list)
        gained, weighed = (
            total(each, lambda found: 100 * found.rad() < abs(found))
            for each in (gains, [Integral(self.mass, self.last, _width)])
        )
        require(weighed > 0, "the test function must not end as 0")
        bound = equation.reaction.time_to_blow_up(equation.load, decay, (gained / weighed).lower()) + self.at
        require(bound < 1e300, "(T4) gives no time below 1e300")
        mantissa, exponent = bound.upper().man_exp()
        return mantissa * fmpq(2) ** int(exponent)

    def require_no_loss(
        self, claim: str, growth: Function, U: Function, cells: list[Cell], when: Callable[[list[Cell]], list[Cell]]
    ) -> None:
        """Show that v enters the derivative of ∫ w φ v with a positive factor, inside and at each end with a flux."""
        equation, Phi = self.equation, self.Phi

        def inside(cell: Cell) -> Model:
            diffused, scale = equation.operator(Phi, cell, adjoint=True)
            return growth(cell) * scale + diffused

        def at_end(end: FluxEnd, cell: Cell) -> Model:
            rate = equation.slope_of_x(cell) * end.flux.slope(U(cell)) + (equation.gamma - equation.nu)
            return Phi.on(cell) * rate - Phi.on(cell, 1) * end.outward

        for end in equation.ends:
            require_positive(f"{claim} at an end", partial(at_end, end), when(_point(end, cells)))
        # For σ < 2, φ is 0 on the outer pieces, and L*φ is there an integral of φ against a positive kernel.
        require_positive(claim, inside, when(cells if equation.sigma == 2 else cells[1:-1]))

    def U(self, cell: Cell) -> Model:
        return self.V.on(cell) * arb(self.test.share)

    def growth(self, cell: Cell) -> Model:
        rate = self.equation.density("profile", cell) * self.equation.reaction.slope(self.U(cell))
        return self.change(self.Phi, cell) + rate * self.Phi.on(cell)

    def phi(self, cell: Cell) -> Model:
        return cell.y**self.equation.nu * self.Phi.on(cell)

    def mass(self, cell: Cell) -> Model:
        return self.phi(cell) * self.equation.density("weight", cell)

    def intercept(self, source: Source, cell: Cell) -> Model:
        """Return φ times the value at v = 0 of the source's tangent at U."""
        u = self.U(cell)
        return self.phi(cell) * (source.value(u) - u * source.slope(u))

    def gain(self, cell: Cell) -> Model:
        return self.intercept(self.equation.reaction, cell) * self.equation.density("profile", cell)

    def inflow(self, end: FluxEnd, cell: Cell) -> Model:
        return self.intercept(end.flux, cell) * self.equation.slope_of_x(cell) * sum(self.equation.diffusion)

    def span(self, cell: Cell) -> arb:
        return self.duration(cell) * (cell.end - cell.start) if self.timed else arb(1)


def _width(cell: Cell) -> arb:
    return arb(cell.right - cell.left)
