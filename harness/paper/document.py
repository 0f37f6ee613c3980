"""The paper's part of the document of a run."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypedDict, cast

from cases.case import Case
from cases.published import AS_RUN, SHIFTED, Printed, printed_values, tolerance_in_words
from harness.paper import benchmark as table
from harness.paper import curves as surveyed
from harness.paper.claims import judge_claims
from harness.paper.register import MATCHES, register
from harness.paper.studies import grids, readings, rivals, search, sharpness, true_order
from harness.paper.trends import check_trend
from harness.results.document import REFUTED, UNTESTED, VERDICTS, Claim, Document, Reproduced, Summary
from harness.results.result import PASS, Outcome, Result, Study
from harness.support.repeat import rerun

STUDIES: dict[str, Study] = {
    "rivals": rivals.carry_out,
    "search": search.carry_out,
    "readings": readings.carry_out,
    true_order.NAME: true_order.carry_out,
    "grids": grids.carry_out,
    "sharpness": sharpness.carry_out,
}
# A study also runs with a part of the catalogue, if that holds every case that has all of these tags.
_STUDY_TAGS = (
    ("rivals", {AS_RUN}),
    ("readings", {SHIFTED}),
    ("readings", {"paper", "table-10"}),
    (true_order.NAME, {SHIFTED}),
)
# The tables whose values are drawn on the equation's curves.
_CURVE_SOURCES = {"table-2", "table-6", "table-7"}


class Studies(TypedDict, total=False):
    """What each study that was run found. One that ended in an error has None."""

    rivals: rivals.Rivals | None
    search: search.Search | None
    readings: Sequence[readings.Reading] | None
    order: Sequence[true_order.Row] | None
    grids: grids.Grids | None
    sharpness: sharpness.Sharpness | None


@dataclass(frozen=True)
class PaperDocument(Document):
    studies: Studies = field(default_factory=lambda: Studies())
    printed: Sequence[Printed] = ()
    benchmark: Sequence[table.Row] = ()
    curves: Sequence[surveyed.Value] = ()

    @property
    def is_summarised(self) -> bool:
        """Whether our own solvers ran shipped cases that bear on a claim, so that the report has a summary."""
        return self.summary.judges_paper and bool(self.summary.verdicts)

    @property
    def verdicts(self) -> dict[str, str]:
        return {claim.id: claim.verdict for claim in self.claims}


def studies(left_out: Collection[Case]) -> dict[str, Study]:
    """All of them with the whole catalogue; with a part, only those whose cases are all in it."""
    whole = [name for name, tags in _STUDY_TAGS if not any(tags <= set(case.tags) for case in left_out)]
    return {name: STUDIES[name] for name in whole} if left_out else STUDIES


def trends(cases: Sequence[Case]) -> Iterator[Result]:
    for claim in register():
        if claim.trend:
            yield from check_trend(claim.id, claim.trend, cases)


def judge(document: Document, shipped: Sequence[Case], studies: Sequence[Outcome]) -> PaperDocument:
    # A bearing knows its case's id, but not the file that the case came from.
    whole = {rerun(case.id): case.command for case in document.cases}
    checks = [replace(row, command=whole[row.command]) if row.command in whole else row for row in document.checks]
    document, claims = replace(document, checks=checks), judge_claims(checks)
    sources = {each.source for case in shipped for each in case.expect}
    return replace(
        PaperDocument(**vars(document)),
        summary=_summary(document, shipped, claims),
        claims=claims,
        studies=cast(Studies, {each.case: each.data for each in studies}),
        printed=[row for row in printed_values() if row.source in sources],
        benchmark=[row for row in table.stored() if row.source in sources],
        curves=surveyed.stored() if sources >= _CURVE_SOURCES else (),
    )


def _summary(document: Document, shipped: Sequence[Case], claims: Sequence[Claim]) -> Summary:
    # A printed value counts once. For Table 10 the run as it was probably made takes the place of the stated one.
    shifted = {case.problem: case.id for case in shipped if SHIFTED in case.tags}
    counted = {case.id for case in shipped if "paper" in case.tags} | set(shifted.values())
    counted -= {case.id for case in shipped if {"paper", "table-10"} <= set(case.tags) and case.problem in shifted}
    summary = document.summary
    printed = [row for row in document.checks if row.check == "published" and row.case in counted and row.tolerance]
    matches = Counter(each.match for each in document.checks if each.match and summary.judges_paper)
    verdicts = Counter(claim.verdict for claim in claims)
    return replace(
        summary,
        reproduced={
            quantity: Reproduced(sum(each.status == PASS for each in rows), len(rows))
            for quantity in summary.names
            if (rows := [each for each in printed if each.quantity.startswith(quantity)])
        },
        within={quantity: tolerance_in_words(quantity) for quantity in summary.names},
        findings=len({claim.same_as or claim.id for claim in claims if claim.verdict == REFUTED}),
        digits={match: matches[match] for match in MATCHES} if matches else {},
        verdicts={} if shipped and verdicts[UNTESTED] == len(claims) else {name: verdicts[name] for name in VERDICTS},
    )
