"""The parts of any report that say what was done and how far it reaches."""

from cases import Problem
from cases.features import feature_of
from harness.report.blocks import Paragraph, Table
from harness.report.maths import Maths
from harness.results.document import PASSED, Document, Subject, Summary
from harness.support.words import counted

# The spaces inside a product are thin ones, which keep it in one formula.
EQUATION = "v_t = d₊\u2009D₊^σ\u2009v + d₋\u2009D₋^σ\u2009v + c\u2009v_x + (κ − v)^−θ"
_OF_THE_PAPER = Maths(
    f"is that of Dong, Zhu, Sheng and Zhao, arXiv:2503.03468: {EQUATION} on 0 < x < a, with v = 0 at both ends and "
    "fractional derivatives of order σ from the left and the right. If the interval is longer than a*, the critical "
    "length, v reaches κ, or quenches, at a time T and a place x*."
)
_GENERAL = Maths(
    "is w\u2009v_t = d₊\u2009D₊^σ\u2009v + d₋\u2009D₋^σ\u2009v + c\u2009v_x + λ\u2009f\u2009g(v) on 0 < x < a, with "
    "fractional derivatives of order σ from the left and the right. Each case gives its reaction g, which by default "
    "is (κ − v)^−θ. At an end v = 0, unless the case gives the outward derivative there as a flux. A case may also be "
    "on a ball or a rectangle. If v reaches κ it quenches, and if κ is infinite it blows up, at a time T and a "
    "place x*."
)
CITATION = (
    "R. Dong, L. Zhu, Q. Sheng and B. Zhao, “A semi-adaptive finite difference method for simulating two-sided "
    "fractional convection-diffusion quenching problems”, arXiv:2503.03468"
)
CONVENTIONS = (
    (
        "The grid.",
        "It has L intervals of length h = a/L, and our unknowns are the L − 1 interior nodes. There the equation "
        "becomes v_t = Sv + p, where p is the source term and the matrix S has the entries s_kk on its diagonal. The "
        "paper writes S as an L × L matrix, whose last unknown is the boundary value v_L = 0. We leave out that row "
        "and column.",
    ),
    (
        "The steps.",
        "Scheme (2.8) is vⁿ = P⁻¹Q(vⁿ⁻¹ + (τ/2)pⁿ⁻¹) + (τ/2)pⁿ, with P = I − (τ/2)S and Q = I + (τ/2)S. Its "
        "source pⁿ is implicit, predicted by an Euler step, or lagged (pⁿ⁻¹). Backward Euler is "
        "(I − τS)vⁿ = vⁿ⁻¹ + τpⁿ⁻¹. Each vⁿ is called a level.",
    ),
    (
        "Beyond the paper.",
        "A profile f and a load multiply the source, and a weight w multiplies v_t. A reaction replaces the power in "
        "the source, and if κ is infinite v blows up at T. A flux is the outward derivative of v at an end, whose node "
        "is then an unknown too. The domain may be a ball, or a rectangle, on which P⁻¹Q is the product of the two "
        "directions' own. What we state about these cases is not the paper's.",
    ),
)
GLOSSARY = Table(
    ("status", "what it means"),
    (
        ("pass", "On that case, the error is within the tolerance or resolution that is printed beside it."),
        ("known-discrepancy", "Our value differs from the paper's as it did before: it is pinned or certified."),
        ("inconclusive", "The check ran, but could not have told right from wrong. It rules out nothing."),
        ("not-applicable", "The case is outside the hypotheses of the check. It rules out nothing."),
    ),
    2,
)
ANY_EQUATION = Paragraph(
    "This report holds the solver under test to the exact solutions and the values that its cases give. Nothing here "
    "knows its equation, so nothing checks that they solve it. The keys of a case mean what the solver takes them for."
)
NO_ERROR = "No check found an error larger than its tolerance."


def of_own_scheme(subject: Subject) -> list[tuple[str, str]]:
    """Return the conventions of a report on a solver that need not be scheme (2.8)."""
    equation = (
        "In full it has a weight w on v_t, a load λ and a profile f on the source, and a forcing that is added. It "
        "starts from v = ψ. A reaction replaces the power in the source, and if κ is infinite v blows up at T. A flux "
        "is the outward derivative of v at an end. The fractional derivatives are those of Riemann and Liouville."
    )
    converged = (
        "It is the equation's own, from an hp Galerkin method with Radau steps in time. Its error bar is three times "
        "the change between the finest meshes, with a floor for their tolerances. That is an estimate, not a proof."
    )
    manufactured = "A smooth solution is chosen, and the forcing is made to fit it under the case's own coefficients."
    orders = (
        "That in space is taken between the two finest grids, of L intervals each. That in time is taken on one grid, "
        "from the changes in v as the step τ is halved."
    )
    verdicts = (
        "A case has passed if nothing failed, and its own T, v, a* or λ* was verified. Otherwise it is failed, "
        "inconclusive, declined by the solver, or unchecked because no check applies."
    )
    ours = [("The equation.", equation), ("A converged value.", converged), ("A manufactured solution.", manufactured)]
    return [*ours * (not subject.exact_only), ("The orders.", orders), ("The verdicts.", verdicts)]


def problem(document: Document) -> Maths:
    """Return the rest of the sentence "The problem …". It is the paper's only if that of every case is."""
    usual = vars(Problem())
    given = (item for case in document.cases for item in case.problem.items() if item[0] != "let")
    return _GENERAL if any(feature_of(key) and value != usual[key] for key, value in given) else _OF_THE_PAPER


def method(document: Document) -> str:
    summary = document.summary
    cases = counted(summary.cases, "case")
    if summary.solver:
        held = "the differential equation only" if summary.own_scheme else "our own solvers of the same scheme"
        held = "their exact and expected values only" if document.solver and document.solver.exact_only else held
        return f"The solver under test runs {cases} from {summary.catalogue}, and is held to {held}."
    return f"A 50-digit solver and an independent one in floats run {cases} from {summary.catalogue}."


def scope(summary: Summary) -> Paragraph:
    subject = "the solver under test" if summary.solver else "our two solvers"
    return Paragraph(
        f"This report checks {subject} on the cases listed below. The equation is that of {CITATION}, or extends it."
    )


def limits(summary: Summary) -> list[tuple[str, str]]:
    points = [("Cases, not proofs.", "A check that passes says nothing about problems unlike those that were run.")]
    if not summary.solver:
        points.append(
            (
                "One reading of the scheme.",
                "Our two solvers have their own matrices, steps and linear algebra. They share the code that reads the "
                "input and estimates its scales, and they share our reading of the paper. Their agreement "
                "cannot reveal a misreading; only exact solutions and printed values can.",
            )
        )
    return points


def conclusion(summary: Summary) -> Paragraph:
    failed = "The checks did not pass, so the cases that failed support no conclusion."
    if summary.green and summary.solver:
        return Paragraph(
            f"Of {counted(summary.cases, 'case')}, {summary.case_counts[PASSED]} passed. Each pass rules out an "
            "error above its resolution, in that quantity on that case. An inconclusive result rules out less."
        )
    return Paragraph(NO_ERROR if summary.green else failed)
