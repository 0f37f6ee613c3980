"""The one place where `harness.paper` plugs in. The harness works without that package.

It is consulted for the shipped catalogue. A user's own cases never load it, unless one of them turns out to
be a certified counterexample, which is then given its verdict.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol

from harness.results.result import KNOWN, Result

if TYPE_CHECKING:
    from cases.case import Case
    from harness.measure.both import Solvers


class Paper(Protocol):
    def bear(self, check: str, case: "Case", solvers: "Solvers", results: list[Result]) -> list[Result]:
        """Return the results of one check with their bearings on claims."""


def paper(shipped: bool = True, results: Iterable[Result] = ()) -> Paper | None:
    """Return the paper's hooks, if the package is there and these cases or their results concern it."""
    if not shipped and not any(result.grounds and result.status == KNOWN for result in results):
        return None
    try:
        import harness.paper.hooks
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("harness.paper"):
            raise
        return None
    return harness.paper.hooks
