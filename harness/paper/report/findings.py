"""The few sentences that a reader should take away, each made from the results."""

from collections.abc import Iterator

from harness.paper.document import PaperDocument
from harness.paper.report.benchmark import grid_error
from harness.paper.studies.rivals import EULER
from harness.paper.summaries import digit_count
from harness.results.document import Claim, Summary
from harness.results.result import Witness
from harness.support.words import listed


def key_findings(document: PaperDocument) -> Iterator[tuple[str, str, str]]:
    """Yield a lead, its sentences, and the anchor of the evidence."""
    summary = document.summary
    if not summary.judges_paper:
        return
    counts = summary.reproductions()
    verdicts = document.verdicts
    if verdicts["tables-from-scheme"] == "refuted":
        yield (
            "The printed times are backward Euler's, not those of scheme (2.8).",
            _by_method(document) + ", although it comes within 0.3 % of all" * _all_times_agree(summary) + ".",
            "rivals",
        )
        counts.pop("quenching_time", None)
    elif summary.digits and verdicts["printed-digits"] != "untested":
        yield "Times to the last digit.", f"{digit_count(summary.digits)}.", "tables"
    if counts:
        lead = "Other printed values." if "quenching_time" not in counts and summary.digits else "Printed values."
        yield lead, f"We reproduce {listed(list(counts.values()))}.", "tables"
    if theory := refuted(document, "Theory as stated"):
        yield "The theory needs more hypotheses.", _theory(theory, verdicts), "claims"
    if trends := [claim for claim in refuted(document, "Trends in section 4") if claim.checks[0] == "trend"]:
        titles = listed([f"“{claim.title}”" for claim in trends])
        yield "Some statements of section 4 go against its own values:", f"{titles}.", "claims"
    if sentence := grid_error(document):
        yield "Grid error.", sentence, "benchmark"


def refuted(document: PaperDocument, group: str) -> list[Claim]:
    return [claim for claim in document.claims if (claim.verdict, claim.group) == ("refuted", group)]


def _all_times_agree(summary: Summary) -> bool:
    count = summary.reproduced.get("quenching_time")
    return count is not None and count.reproduced == count.printed == sum(summary.digits.values())


def _by_method(document: PaperDocument) -> str:
    study = document.studies.get("rivals")
    assert study is not None
    best = max(max(row.times) for row in study.methods if row.method != EULER)
    named = sum(each.method.establishes("stepping") for each in study.searches if each.method)
    return (
        f"A blind search names it for {named} of {len(study.searches)} tables, and (2.8) for none. "
        f"{digit_count(document.summary.digits)}. With the same freedom of step and stop, (2.8) gives at most {best}"
    )


def _theory(claims: list[Claim], verdicts: dict[str, str]) -> str:
    def titles(chosen: list[Claim]) -> str:
        return listed([each.title if each.title[-1].isdigit() else each.title.lower() for each in chosen])

    def witnesses(claim: Claim) -> list[Witness]:
        return [row.witness for row in claim.evidence if row.witness]

    claims = [claim for claim in claims if claim.id != "conservativeness"]
    sentences = [f"There are certified counterexamples to {titles(claims)}."]
    if large := [claim for claim in claims if all(each.needs_large_tau for each in witnesses(claim))]:
        sentences.append(f"Those to {titles(large)} need a large τ.")
    if one := [claim for claim in claims if all(not each.meets_both for each in witnesses(claim))]:
        sentences.append(f"Those to {titles(one)} need c_max to be read as the largest |c|.")
    if verdicts["corrected-lemmas"] == "supported":
        sentences.append("The main gap is an unstated c ≥ 0, and we prove corrected statements.")
    return " ".join(sentences)
