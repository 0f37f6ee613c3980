"""The parts of any report that say what was done and how far it reaches."""

from harness.report.blocks import Paragraph, Table
from harness.results.document import Summary
from harness.support.words import counted

PROBLEM = (
    "v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + (κ − v)^−θ on 0 < x < a, with v = 0 at both ends and fractional "
    "derivatives of order σ from the left and the right. "
    "If a exceeds the critical length a*, v reaches κ, or quenches, at a time T and a place x*."
)
CITATION = (
    "R. Dong, L. Zhu, Q. Sheng and B. Zhao, “A semi-adaptive finite difference method for simulating two-sided "
    "fractional convection-diffusion quenching problems”, arXiv:2503.03468"
)
CONVENTIONS = (
    (
        "The grid.",
        "With h = a/L, our unknowns are the L − 1 interior nodes. The paper writes S as an L × L matrix, whose "
        "last unknown is the boundary value v_L = 0. We leave out that row and column.",
    ),
    (
        "The steps.",
        "Scheme (2.8) is vⁿ = P⁻¹Q (vⁿ⁻¹ + (τ/2) pⁿ⁻¹) + (τ/2) pⁿ, with P = I − (τ/2)S and Q = I + (τ/2)S. Its "
        "source pⁿ is implicit, predicted by an Euler step, or lagged (pⁿ⁻¹). Backward Euler is "
        "(I − τS) vⁿ = vⁿ⁻¹ + τpⁿ⁻¹.",
    ),
    (
        "Beyond the paper.",
        "A profile f multiplies the source, and a weight w multiplies v_t. With an aspect the domain is a rectangle, "
        "and P⁻¹Q is the product of the two directions' own. What we state about these cases is not the paper's.",
    ),
)
MEANINGS = (
    ("pass", "An error above the resolution or tolerance printed beside it, on that case. It is about software."),
    ("known-discrepancy", "A change in our value: it differs from the paper's, and is pinned or certified."),
    ("inconclusive", "Nothing. The check ran, but could not have told right from wrong. It is not a pass."),
)
NO_ERROR = "No check found an error larger than its tolerance."


def method(summary: Summary) -> str:
    cases = counted(summary.cases, "case")
    if summary.solver:
        held = "the differential equation only" if summary.own_scheme else "our own solvers of the same scheme"
        return f"The solver under test runs {cases} from {summary.catalogue}, and is held to {held}."
    return f"A 50-digit solver and an independent one in floats run {cases} from {summary.catalogue}."


def scope(summary: Summary) -> Paragraph:
    subject = "the solver under test" if summary.solver else "our two solvers"
    return Paragraph(f"This report checks {subject} on the cases listed below. The equation is that of {CITATION}.")


def glossary(meanings: tuple[tuple[str, str], ...] = MEANINGS) -> Table:
    return Table(("word", "what it rules out, and what it does not"), meanings, 2)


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
            f"A number was verified on {summary.verified} of {counted(summary.cases, 'case')}. Each pass rules out an "
            "error above its resolution, in that quantity on that case. An inconclusive result rules out less."
        )
    return Paragraph(NO_ERROR if summary.green else failed)
