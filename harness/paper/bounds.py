"""The proven bounds of the benchmark tables. A table only records them; it is their witnesses that prove them."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cases import InputError, Problem
from harness.interface.proofs import check_proof, prove
from harness.proofs.proof import NOT_COVERED, count_of_bounds, keys_of
from harness.support.files import safe_name


class Bounds(NamedTuple):
    """Its fields are columns. Either both bounds are given, or `not_proven` says in brief why not."""

    lower: str = ""
    upper: str = ""
    not_proven: str = "no proof has been tried; give --prove"

    @classmethod
    def in_row(cls, row: Mapping[str, str]) -> "Bounds":
        return cls(*(row[name] for name in cls._fields)) if row.keys() >= set(cls._fields) else cls()

    def exclude(self, printed: str) -> str:
        """Say whether a printed value lies outside, by more than a unit of its last digit. Without bounds, nothing."""
        if not self.lower:
            return ""
        value = Decimal(printed)
        unit = Decimal(1).scaleb(int(value.as_tuple().exponent))
        return "no" if Decimal(self.lower) - unit <= value <= Decimal(self.upper) + unit else "yes"


def proven(folder: Path, problem: Problem) -> Bounds:
    """Check the problem's file in the folder again. If there is none that proves it, search and write one."""
    keys = keys_of(problem)
    path = folder / f"{safe_name('_'.join(f'{key}{value}' for key, value in keys.items()) or 'defaults')}.json"
    proof = None
    with suppress(InputError):
        proof = check_proof(path)
    if not (proof and proof.problem == keys):
        proof = prove(problem)
        if not proof.proven:
            # The full reason quotes the problem, and `audit` would take that for a statement about the row.
            cause = "outside the theorem" if str(proof.reason).startswith(NOT_COVERED) else "no witnesses found"
            return Bounds(not_proven="only one bound" if count_of_bounds(proof) else cause)
        proof.save(path)
    return Bounds(str(proof.lower), str(proof.upper), "")


def lost(problem: Problem, cause: str) -> Bounds:
    return Bounds(not_proven=cause)
