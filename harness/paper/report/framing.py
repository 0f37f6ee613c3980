"""The parts of the report that say what was done about the paper, and how far it reaches."""

from collections.abc import Iterator

from harness.paper.document import PaperDocument
from harness.paper.report.findings import refuted
from harness.report import framing as general
from harness.report.blocks import Block, Paragraph, Points
from harness.results.document import Claim, Summary
from harness.support.words import listed


def method(summary: Summary) -> str:
    more = " We compare them with each other, with exact solutions and with the paper, and certify counterexamples."
    return general.method(summary) + more * summary.judges_paper


def scope(document: PaperDocument) -> Iterator[Block]:
    summary = document.summary
    if not summary.judges_paper:
        yield general.scope(summary)
        return
    judged = sum(claim.verdict != "untested" for claim in document.claims)
    yield Paragraph(
        f"This report examines {general.CITATION}. Equation, table and section numbers are that paper's. This run "
        f"judges {judged} of the {len(document.claims)} claims in our register: the paper's formulas, its "
        "theory, its printed values and trends, and our own corrections."
    )
    yield Paragraph(
        "Two questions are kept apart. A check asks whether our software is right, and a verdict asks whether the "
        "paper is. So a run that refutes a lemma still passes its checks, and a case that fails a check supports "
        "no verdict. There is no experiment: validation here is comparison with exact and independent results."
    )


def conventions(document: PaperDocument) -> Iterator[Block]:
    points = list(general.CONVENTIONS)
    if document.summary.verdicts:
        points.append(
            (
                "The step bound.",
                "It is τ/h^σ < 1/(2(max d₊ + max d₋) + c_max). The paper defines c_max as the signed maximum of c, "
                "which can make the bound negative or, for c = b/x with b > 0, zero. So we also read it as the "
                "largest |c| on the interior nodes. Neither reading is always the kinder one, and each verdict says "
                "which its counterexamples meet. They are certified in Arb's ball arithmetic. Those to Lemmas 3.2 "
                "and 3.3 rest on the first rows of S, so they hold for either size of it.",
            )
        )
    if document.summary.judges_paper:
        points += [
            (
                "The paper's runs.",
                "They have L = 100, d₊ = d₋ = 1/2 and c = b/x. The paper gives no stopping rule, and its times are "
                "not all multiples of its stated step. So the step of each table and the stop were fitted to the "
                "printed values, as was the choice of backward Euler.",
            ),
            (
                "Trends.",
                "One standard serves them all. Two values contradict a trend if they differ the wrong way by more "
                "than their two resolutions together, and every pair in a series is tried. The resolution of a "
                "printed T is 1.5e-4, that of a* is 5e-5, and that of x* is half a node. “About”, “agrees” and "
                "“tends to” mean within 1 %. The verdict is on the printed values. A second one is on the equation's "
                "values, whose resolution is their error bar.",
            ),
        ]
    yield Points(points)
    yield general.glossary(general.MEANINGS + _VERDICTS * bool(document.summary.verdicts))


_VERDICTS = (
    ("supported", "A counterexample among the cases tried, or a miss beyond the stated tolerance. It is not a proof."),
    ("refuted", "The claim as we read it. A case meets its hypotheses and violates it, and a command repeats that."),
    ("not-reproduced", "That our runs give every printed value. It does not show that the printed value is wrong."),
    ("untested", "Nothing. No case of this run bears on the claim, or a check failed on one that does."),
)


def limitations(document: PaperDocument) -> Iterator[Block]:
    summary = document.summary
    points = general.limits(summary)
    if summary.judges_paper:
        points += [
            (
                "No program.",
                "We have not seen the authors' program. What we say of their runs is inferred from printed digits, "
                "and a method that we did not try may fit as well.",
            ),
            (
                "Fixed steps.",
                "The paper does not give its rule for adaptive steps. The counterexamples use a fixed step, which "
                "its statements allow.",
            ),
            (
                "Error bars are estimates.",
                "They come from ever finer computations and are tested on problems with known answers. They are not "
                "proofs. That b > 0 costs the equation its boundary condition for σ < 2 rests on a formal expansion "
                "and on computations.",
            ),
            ("Quoted values.", "Other authors' results are as the paper quotes them. We have not opened the sources."),
        ]
    yield Points(points)


def conclusions(document: PaperDocument) -> Iterator[Block]:
    summary = document.summary
    verdicts = document.verdicts
    if not (summary.green and summary.judges_paper and summary.verdicts):
        yield general.conclusion(summary)
    if not summary.judges_paper:
        return
    points = []
    if verdicts["tables-from-scheme"] == "refuted":
        text = (
            "The tables are sound results of backward Euler on the paper's grid. They are no test of scheme (2.8), "
            "and the paper should name the stepping, the steps and the stop that were used."
        )
        points.append(("The computations.", text))
    if refuted(document, "Theory as stated"):
        text = (
            "Section 3 cannot be cited as it is stated. Our corrected statements need S to have no negative "
            "off-diagonal entry, which c ≥ 0 or upwinding gives, and a step bound that also holds for h > 1. "
            "Monotonicity needs coefficients that do not depend on t as well: upwinding alone does not restore it."
        )
        points.append(("The theory.", text))
    if missed := [claim.title for claim in document.claims if _is_missed_table(claim)]:
        text = f"We do not reproduce all of {listed(missed)}."
        if verdicts["printed-digits"] == "not-reproduced":
            text += " Some times differ in their last digits too, and each is listed with what we know of the cause."
        points.append(("What remains open.", text))
    if document.benchmark:
        text = "A printed value belongs to the grid L = 100. Look up its error before using it as the equation's."
        points.append(("The values.", text))
    if points:
        yield Points(points)
    elif summary.green and summary.verdicts:
        yield Paragraph(f"{general.NO_ERROR} Each verdict above stands by itself.")


def _is_missed_table(claim: Claim) -> bool:
    return claim.id.startswith("table-") and claim.verdict == "not-reproduced"
