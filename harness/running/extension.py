"""The one place where `harness.paper` plugs in. The harness works without that package.

Every run asks it for verdicts. It writes the report of the shipped catalogue, and that of a user's own cases only if
they refute a claim.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

from harness.results.result import Outcome, Result, Study

if TYPE_CHECKING:
    import click

    from cases.case import Case
    from harness.measure.both import Solvers
    from harness.measure.milne import Recorder
    from harness.report.content import Content
    from harness.results.document import Document, Summary


class Paper(Protocol):
    """What the harness asks of the paper, in the order of a run."""

    def studies(self, left_out: Collection[Case]) -> Mapping[str, Study]:
        """Return the studies to run beside the catalogue, when these of its cases are left out."""

    def measure(self, case: Case, record: Recorder) -> Mapping[str, Any]:
        """Return the values of a shipped case's record from one solver's levels, or none for the usual record."""

    def evidence(self, check: str, case: Case, solvers: Solvers, results: list[Result]) -> list[Result]:
        """Return the results of one check with their evidence on claims."""

    def trends(self, cases: Sequence[Case]) -> Iterable[Result]:
        """Return the results that span several cases."""

    def judge(self, document: Document, shipped: Sequence[Case], studies: Sequence[Outcome]) -> Document:
        """Return the document with the verdicts, the studies and the printed values of these cases."""

    def content(self, document: Document) -> Content:
        """Return what the report says, for a document that `judge` returned."""

    def headline(self, summary: Summary) -> str:
        """Return the main finding in one line, for a summary that counts printed digits."""


def paper(wanted: bool = True) -> Paper | None:
    """Return the paper's hooks, if they are wanted and the package is there."""
    if wanted:
        with _if_present():
            import harness.paper.hooks

            return harness.paper.hooks
    return None


def paper_commands() -> Sequence[click.Command]:
    with _if_present():
        import harness.paper.commands

        return harness.paper.commands.COMMANDS
    return ()


@contextmanager
def _if_present() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("harness.paper"):
            raise
