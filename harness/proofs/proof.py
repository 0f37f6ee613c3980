"""The answer of `prove`. Its attributes are the keys of the JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from cases import InputError, Problem, Scheme
from cases.printing import Printable
from cases.settings import to_settings
from harness.support.plain import UNSAVED

NOT_COVERED = "the theorem does not cover this problem"
ASSUMED = "that a solution exists, is not negative, and goes on while it stays away from kappa"


def keys_of(problem: Problem) -> dict[str, str]:
    """Return the keys that are off their defaults. The constants of `let` are already written into them."""
    return {key: str(value) for key, value in to_settings(problem, Scheme()).items() if key != "let"}


@dataclass(frozen=True, repr=False, kw_only=True)
class Proof(Printable):
    """Bounds that the checker has verified in this very call. It counts as true if both are proven.

    Attributes
    ----------
    problem : dict
        The keys that are off their defaults. The bounds are those of this problem.
    equation, ends : str or None
        The problem written out with all its defaults, if the theorem covers it.
    quantity : str
        "critical_length", "critical_load" or "quenching_time", which is also that of a blow-up.
    proven : bool
        Whether both bounds are proven.
    lower, upper : Decimal or None
        The bounds. One that is not proven is None.
    relative_width : float or None
        (upper − lower)/lower.
    assumes : str or None
        What the theorem does not show. It goes with any proven bound.
    reason : str or None
        Why a bound is not proven.
    warnings : list of str
        They say if the bounds are wider than was asked.
    witnesses
        The functions on which the bounds rest. They are for `save` alone.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> harness.prove(Problem(aspect=1)).reason
    'the theorem does not cover this problem: it does not support aspect = "1"'
    """

    problem: Mapping[str, str]
    equation: str | None = None
    ends: str | None = None
    quantity: str
    proven: bool = False
    lower: Decimal | None = None
    upper: Decimal | None = None
    relative_width: float | None = None
    assumes: str | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    witnesses: Any = field(default=None, metadata=UNSAVED)

    _optional = ("equation", "ends", "relative_width", "assumes", "reason")

    def __bool__(self) -> bool:
        return self.proven

    def save(self, path: str | PathLike[str]) -> None:
        """Write the problem, the bounds and their witnesses to a file, which `harness.check_proof` verifies.

        Parameters
        ----------
        path : str or Path
            The file, which is JSON.

        Raises
        ------
        InputError
            If neither bound is proven. One is enough.

        Examples
        --------
        >>> import harness
        >>> from cases import Problem
        >>> harness.prove(Problem()).save("proof.json")
        """
        from harness.proofs.files import text_of
        from harness.support.files import write_atomically

        if not count_of_bounds(self):
            raise InputError(f"{path} was not written, because the bounds are not proven: {self.reason}")
        write_atomically(Path(path), text_of(self))

    def _established(self) -> Mapping[str, Any]:
        keys = ", ".join(f"{key} = {value}" for key, value in self.problem.items()) or "all keys at their defaults"
        width = {} if self.relative_width is None else {"relative_width": f"{self.relative_width:.1e}"}
        # A list has no line.
        return {"problem": keys, "quantity": self.quantity.replace("_", " "), "witnesses": [], **width}


def count_of_bounds(proof: Proof) -> int:
    """Return how many of the two bounds are proven."""
    return (proof.lower is not None) + (proof.upper is not None)
