"""The parts of the report that say what was done about the paper, and how far it reaches."""

from collections.abc import Iterator

from harness.paper.document import PaperDocument
from harness.paper.report.summary import THEORY, claims_in
from harness.report import framing as general
from harness.report.blocks import Block, Paragraph, Points, Table
from harness.results.document import REFUTED
from harness.support.words import counted, listed

_VERDICTS = (
    ("supported", "It held on every case tried, or within the tolerance stated. That is not a proof."),
    ("refuted", "A case meets its hypotheses and violates it, and a command repeats that case."),
    ("not-reproduced", "A printed value differs from ours. That does not show that the printed value is wrong."),
    ("untested", "No case of this run bears on it, or our software failed a check on one that does."),
)


def verdicts(document: PaperDocument) -> Iterator[Block]:
    if not (summary := document.summary).verdicts:
        return
    text = (
        "Each claim is stated in our own words, and has the verdict of the reading that is kindest to the authors. "
        "Where a harsher reading would be natural too, it has a verdict of its own, which is not counted."
    )
    if summary.findings:
        text += (
            " Refuted claims that fall to the same counterexamples count once, which makes "
            f"{counted(summary.findings, 'finding')}."
        )
    if summary.judges_paper:
        text += (
            " The summary groups those by their cause. A table is supported if we can reproduce it, so what the "
            "summary says of Table 10 and of the grid's error is no verdict, and has a section of its own."
        )
    yield Paragraph(text)
    yield Table(("verdict", "what it means"), _VERDICTS, 2)


def theory(document: PaperDocument) -> Iterator[Block]:
    refuted = claims_in(document, THEORY, REFUTED)
    if not refuted:
        return
    yield Paragraph(
        "The proofs of section 3 need S to have no negative entry off its diagonal. The forward difference adds c/h to "
        "the entry right of the diagonal, so that entry is negative wherever c < 0 outweighs the diffusion. For "
        "c = b/x with b < 0, that happens near x = 0. The inverse of P then has a negative entry for every small τ, "
        "and so has Q. The solution can fall and become negative, and perturbations can grow without bound as the "
        "grid is refined. Apart from that, the solution can fall if the diffusion grows with t."
    )
    yield Paragraph(
        f"The evidence for each claim gives commands that certify the counterexamples to "
        f"{listed([claim.title for claim in refuted if not claim.same_as])}. That the growth is unbounded also takes a "
        "short proof. Our corrected statements assume (a) that S has no negative entry off its diagonal, (b) that its "
        "row sums are not positive, and (c) that (τ/2)|s_kk| ≤ 1. For the paper's range of σ, either c ≥ 0 or "
        "upwinding gives (a) and (b). The proofs are in docs/mathematics/corrected.md, a page of the manual that "
        "comes with our software, quench-vv. The argument for the lost boundary condition is in "
        "docs/mathematics/equation.md."
    )


def scope(document: PaperDocument) -> Iterator[Block]:
    summary = document.summary
    if document.is_summarised:
        yield Paragraph(
            f"{general.method(document)} A check asks whether our software is right, and a verdict asks whether the "
            "paper is. So a run that refutes a lemma still passes its checks, and a case that fails a check supports "
            "no verdict. There is no experiment: validation here is comparison with exact and independent results."
        )
    else:
        yield general.scope(summary)
    yield general.GLOSSARY


def conventions(document: PaperDocument) -> Iterator[Block]:
    points = list(general.CONVENTIONS)
    if document.summary.verdicts:
        points.append(
            (
                "The step bound.",
                "It is τ/h^σ < 1/(2(max d₊ + max d₋) + c_max). The paper defines c_max as the signed maximum of c, "
                "which can make the bound negative or, for c = b/x with b > 0, zero. So we also read it as the "
                "largest |c| on the interior nodes. Neither reading is always the kinder one, so a counterexample "
                "counts only if it meets both. All are certified in Arb's ball arithmetic. Those to Lemmas 3.2 "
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
                "printed T is 1.5e-4, that of a* is 5e-5, and that of x* is half a node. “Agrees” and "
                "“tends to” mean within 1 %. The verdict is on the printed values. A second one is on the equation's "
                "values, whose resolution is their error bar.",
            ),
        ]
    yield Points(points)


def limitations(document: PaperDocument) -> Iterator[Block]:
    if not document.is_summarised:
        return
    yield Points(
        [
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
    )


def software_limitations(document: PaperDocument) -> Iterator[Block]:
    yield Points(general.limits(document.summary))


def software_conclusion(document: PaperDocument) -> Iterator[Block]:
    """Conclude a run that has no summary, such as that of somebody else's solver."""
    if not document.is_summarised:
        yield general.conclusion(document.summary)
