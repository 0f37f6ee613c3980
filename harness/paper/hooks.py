"""What the harness asks of the paper. `harness.running.extension` says what each is for."""

from typing import TYPE_CHECKING

from harness.paper.document import PaperDocument, judge, studies, trends
from harness.paper.evidence import evidence
from harness.paper.shifted import measure
from harness.paper.summaries import digit_count
from harness.results.document import Document, Summary

if TYPE_CHECKING:
    from harness.report.content import Content

__all__ = ["content", "evidence", "headline", "judge", "measure", "studies", "trends"]


def content(document: Document) -> "Content":
    # Imported here, because the workers that run the cases need neither pandas nor the figures.
    from harness.paper.report.content import content_of

    assert isinstance(document, PaperDocument)
    return content_of(document)


def headline(summary: Summary) -> str:
    return digit_count(summary.digits)
