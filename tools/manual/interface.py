"""What the reference describes. A test holds these lists to what is exported, and each docstring to its signature."""

from pkgutil import resolve_name
from typing import Any

import harness
import reference

FUNCTIONS = [
    *(f"harness.{name}" for name in harness.__all__),
    "harness.testing.catalogue_tests",
    *(f"reference.{name}" for name in reference.__all__),
]
# Each class, with the methods and properties that have a docstring of their own.
INPUTS = {"cases.Problem": ["evaluate"], "cases.Scheme": [], "cases.InputError": []}
RESULTS = {
    "cases.Solution": ["history", "plot", "to_frame"],
    "cases.solution.CriticalLength": [],
    "cases.folds.CriticalLoad": [],
    "harness.continuum.answers.ConvergedRun": ["at", "uncertainty_at"],
    "harness.continuum.answers.ConvergedLength": [],
    "harness.continuum.answers.ConvergedLoad": [],
    "harness.proofs.proof.Proof": ["save"],
    "harness.interface.answers.Lemmas": [],
    "harness.measure.milne.Orders": [],
    "harness.interface.audits.Audit": [],
    "harness.interface.runs.Results": [],
}


def named(name: str) -> Any:
    """Return what one of these names stands for. `harness.audit` is the function, and not the folder."""
    return resolve_name(":".join(name.rsplit(".", 1)) if name in FUNCTIONS else name)
