"""What the functions on one problem return. The attributes are the keys of each command's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from cases.printing import Printable


@dataclass(frozen=True, repr=False, kw_only=True)
class Lemmas(Printable):
    """Lemmas 3.1–3.3 on the matrices of one step. The reference gives text. What is `undecided` is None."""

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
