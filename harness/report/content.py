"""What a report says beyond the rows of its document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from harness.report import figures, framing
from harness.report.blocks import Block, Points, typeset
from harness.report.drawing import Picture
from harness.report.latex import latex_file
from harness.report.plane import plane_figures
from harness.report.verification import code_verification
from harness.results.document import Document


@dataclass(frozen=True)
class Content:
    """`parts` are the sections of prose by their anchors, and `draw` returns the figures by their headings.

    `package` holds the templates `index.html.j2` and `report.md.j2`. Another package's extend ours, and are
    also given `variables`. They show the groups of figures that are named in `placed` themselves.
    """

    method: str
    parts: Mapping[str, Sequence[Block]]
    draw: Callable[[], Mapping[str, Sequence[Picture]]]
    latex: str
    package: str = "harness.report"
    variables: Mapping[str, object] = field(default_factory=dict)
    placed: Sequence[str] = ()


def content_of(document: Document) -> Content:
    summary = document.summary
    parts: dict[str, list[Block]] = {
        "scope": [framing.scope(summary)],
        "conventions": [typeset(Points(framing.CONVENTIONS)), framing.GLOSSARY],
        "code": list(code_verification(document)),
        "limitations": [Points(framing.limits(summary))],
        "conclusions": [framing.conclusion(summary)],
    }
    if document.solver and summary.own_scheme:
        parts |= {
            "conventions": [typeset(Points(framing.of_own_scheme(document.solver))), framing.GLOSSARY],
            "code": [],
        }
    if document.solver and document.solver.exact_only:
        parts["scope"] = [framing.ANY_EQUATION]
    latex = latex_file("Written by quench-vv.", ())
    return Content(framing.method(document), parts, lambda: _pictures(document), latex)


def _pictures(document: Document) -> dict[str, list[Picture]]:
    drawn = (
        figures.convergence(document),
        figures.steps(document),
        figures.round_off(document),
        *plane_figures(document),
    )
    return {"": list(filter(None, drawn))}
