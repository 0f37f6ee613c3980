"""The report on the paper, put together."""

from harness.paper.document import PaperDocument
from harness.paper.report import benchmark, framing, study_figures, validation
from harness.paper.report.evidence import evidence_text
from harness.paper.report.figures import paper_figures
from harness.paper.report.findings import key_findings
from harness.paper.report.latex import latex_tables
from harness.paper.report.tables import MARKS, paper_tables
from harness.report import figures
from harness.report.content import Content
from harness.report.drawing import Picture
from harness.report.plane import plane_figures
from harness.report.text import grouped
from harness.report.verification import code_verification

_PARTS = {
    "scope": framing.scope,
    "conventions": framing.conventions,
    "code": code_verification,
    "solution": validation.solution_verification,
    "independent": validation.independent_results,
    "rivals": validation.rival_methods,
    "limitations": framing.limitations,
    "conclusions": framing.conclusions,
}


def content_of(document: PaperDocument) -> Content:
    tables = paper_tables(document)
    variables = {
        "findings": list(key_findings(document)),
        "claim_groups": grouped(document.claims if document.summary.verdicts else (), "group"),
        "tables": tables,
        "marks": MARKS,
        "quoted_in": benchmark.quoted_in,
        "notes": benchmark.Notes(document.benchmark),
        "converged": benchmark.converged_text,
        "end_value": benchmark.end_text,
        "grid_error": benchmark.error_text,
        "evidence": evidence_text,
    }
    return Content(
        framing.method(document.summary),
        {name: list(write(document)) for name, write in _PARTS.items()},
        lambda: _pictures(document),
        latex_tables(tables),
        "harness.paper.report",
        variables,
    )


def _pictures(document: PaperDocument) -> dict[str, list[Picture]]:
    evidence = (
        study_figures.true_values(document),
        study_figures.grid_error(document),
        figures.convergence(document),
        study_figures.signs(document),
        study_figures.lemma_map(document),
        figures.steps(document),
        figures.round_off(document, "section"),
    )
    return {
        "": list(filter(None, evidence)),
        "Two dimensions": list(plane_figures(document)),
        "The paper's figures, from our results": list(paper_figures(document)),
    }
