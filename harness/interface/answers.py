"""What the functions on one problem return. The attributes are the keys of each command's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from cases.printing import Printable
from cases.solution import CriticalLength, Solution


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedRun(Solution):
    """The equation's own run. `uncertainty` bounds the error of T, or if it does not quench, that of v."""

    uncertainty: float | None
    method: str
    critical_length: ClassVar[None] = None


@dataclass(frozen=True, repr=False, kw_only=True)
class ConvergedLength(CriticalLength):
    """The equation's own a*. `uncertainty` bounds its error."""

    uncertainty: float | None
    method: str
    quenching_time: ClassVar[None] = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Lemmas(Printable):
    """Lemmas 3.1–3.3 on the matrices of one step. The reference gives text, and None for what is `undecided`."""

    hypotheses_hold: bool | None
    corrected_hypotheses_hold: bool | None
    lemma_3_1: bool | None
    lemma_3_2: bool | None
    lemma_3_3: bool | None
    negative_off_diagonal: bool | None
    contractive: bool | None
    growing_mode: bool | None
    certified: bool = False
    undecided: Sequence[str] = ()
    step_bound: float | str | None
    dominance_margin: float | str | None
    min_inverse_entry: float | str | None
    min_q_entry: float | str | None
    half_step_norm: float | str | None
    amplification_norm: float | str | None
    spectral_abscissa: float | str | None
    spectral_radius: float | None = None

    _optional = ("spectral_radius",)
