"""What the functions on one problem return. The attributes are the keys of each command's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from cases.printing import Printable


@dataclass(frozen=True, repr=False, kw_only=True)
class Lemmas(Printable):
    """Lemmas 3.1–3.3 on the matrices S, P = I − (τ/2)S and Q = I + (τ/2)S of one step.

    The reference gives the numbers as text. A fact that could not be decided is None.

    Attributes
    ----------
    hypotheses_hold : bool
        Whether the paper's stated hypotheses are met.
    corrected_hypotheses_hold : bool
        Whether ours are, under which the lemmas are proven.
    lemma_3_1, lemma_3_2, lemma_3_3 : bool
        Whether P is strictly diagonally dominant, whether P⁻¹ ≥ 0, and whether Q ≥ 0 and is nonsingular.
    negative_off_diagonal : bool
        Whether S has a negative entry off its diagonal.
    contractive : bool
        Whether ‖P⁻¹Q‖∞ ≤ 1.
    growing_mode : bool
        Whether a step amplifies a mode of S.
    certified : bool
        Whether the facts were found in exact or interval arithmetic.
    undecided : list of str
        The names of the facts that could not be decided.
    step_bound : float
        The paper's bound on τ.
    dominance_margin : float
        The least amount by which a diagonal entry of P exceeds the rest of its row.
    min_inverse_entry, min_q_entry : float
        The least entries of P⁻¹ and of Q.
    half_step_norm, amplification_norm : float
        ‖(τ/2)S‖∞ and ‖P⁻¹Q‖∞.
    spectral_abscissa : float
        The largest real part of an eigenvalue of S.
    spectral_radius : float or None
        That of P⁻¹, for backward Euler in floats.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem, Scheme
    >>> found = harness.lemmas(Problem(length=2), Scheme(intervals=10, tau=0.01))
    >>> found.lemma_3_3, round(found.min_q_entry, 3), round(found.half_step_norm, 3)
    (True, 0.0, 0.5)
    """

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
