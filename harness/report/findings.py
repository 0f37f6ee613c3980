"""The few sentences that a reader should take away, each made from the results."""

from collections.abc import Iterator

from harness.report.benchmark import grid_error
from harness.report.text import Document
from harness.results.result import EXACT, ONE_STEP
from harness.support.words import EULER, listed

PROBLEM = (
    "v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + (κ − v)^−θ on 0 < x < a, with v = 0 at both ends and fractional "
    "derivatives of order σ from the left and the right. "
    "If a exceeds the critical length a*, v reaches κ, or quenches, at a time T and a place x*."
)


def key_findings(document: Document) -> Iterator[tuple[str, str, str]]:
    """Yield a lead, its sentences, and the anchor of the evidence."""
    summary = document["summary"]
    if not summary["judges_paper"]:
        return
    counts = dict(reproduced_counts(summary))
    verdicts = {claim["id"]: claim["verdict"] for claim in document["claims"]}
    if verdicts["tables-from-scheme"] == "refuted":
        yield (
            "The printed times are backward Euler's, not those of scheme (2.8).",
            _by_method(document) + ", although it comes within 0.3 % of all" * _all_times_agree(summary) + ".",
            "rivals",
        )
        counts.pop("quenching_time", None)
    elif summary["digits"] and verdicts["printed-digits"] != "untested":
        yield "Times to the last digit.", f"{digit_count(summary)}.", "tables"
    if counts:
        lead = "Other printed values." if "quenching_time" not in counts and summary["digits"] else "Printed values."
        yield lead, f"We reproduce {listed(list(counts.values()))}.", "tables"
    if theory := refuted(document, "Theory as stated"):
        yield "The theory needs more hypotheses.", _theory(theory, verdicts), "claims"
    if trends := [claim for claim in refuted(document, "Trends in section 4") if claim["checks"][0] == "trend"]:
        titles = listed([f"“{claim['title']}”" for claim in trends])
        yield "Some statements of section 4 go against its own values:", f"{titles}.", "claims"
    if sentence := grid_error(document):
        yield "Grid error.", sentence, "benchmark"


def reproduced_counts(summary: Document) -> Iterator[tuple[str, str]]:
    for name, count in summary["reproduced"].items():
        yield name, f"{count['reproduced']} of {count['printed']} {summary['names'][name]} {summary['within'][name]}"


def digit_count(summary: Document) -> str:
    digits = summary["digits"]
    return (
        f"Backward Euler gives {digits[EXACT]} of the {sum(digits.values())} printed times to the last digit, "
        f"and {digits[ONE_STEP]} more to one step"
    )


def refuted(document: Document, group: str) -> list[Document]:
    return [claim for claim in document["claims"] if (claim["verdict"], claim["group"]) == ("refuted", group)]


def _all_times_agree(summary: Document) -> bool:
    count = summary["reproduced"].get("quenching_time")
    return bool(count) and count["reproduced"] == count["printed"] == sum(summary["digits"].values())


def _by_method(document: Document) -> str:
    best = max(max(row["times"]) for row in document["studies"]["rivals"]["methods"] if row["method"] != EULER)
    return f"{digit_count(document['summary'])}. With the same freedom of step and stop, (2.8) gives at most {best}"


def _theory(claims: list[Document], verdicts: dict[str, str]) -> str:
    def titles(chosen: list[Document]) -> str:
        return listed([each["title"] if each["title"][-1].isdigit() else each["title"].lower() for each in chosen])

    def witnesses(claim: Document) -> list[Document]:
        return [row["witness"] for row in claim["evidence"] if row["witness"]]

    claims = [claim for claim in claims if claim["id"] != "conservativeness"]
    sentences = [f"There are certified counterexamples to {titles(claims)}."]
    if large := [claim for claim in claims if all(each["needs_large_tau"] for each in witnesses(claim))]:
        sentences.append(f"Those to {titles(large)} need a large τ.")
    if one := [claim for claim in claims if all(len(each["readings"]) < 2 for each in witnesses(claim))]:
        sentences.append(f"Those to {titles(one)} need c_max to be read as the largest |c|.")
    if verdicts["corrected-lemmas"] == "supported":
        sentences.append("The main gap is an unstated c ≥ 0, and we prove corrected statements.")
    return " ".join(sentences)
