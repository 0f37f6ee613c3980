"""The logic of facts that are true, false or undecided (None)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

# Of the facts about a step's matrices, these say that something is wrong.
_FLAWS = ("negative_off_diagonal", "growing_mode")
# For each value of a step's matrices, how to choose the one that is further from what the lemmas need.
WORST: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("step_bound", "dominance_margin", "min_inverse_entry", "min_q_entry"), min),
    **dict.fromkeys(("half_step_norm", "amplification_norm", "spectral_abscissa", "spectral_radius"), max),
}


def negation(fact: bool | None) -> bool | None:
    return None if fact is None else not fact


def every(*facts: bool | None) -> bool | None:
    """Return `and` of facts that may be undecided."""
    return False if False in facts else None if None in facts else True


def in_every_direction(facts: Sequence[Mapping[str, bool | None]]) -> dict[str, bool | None]:
    """Join the facts about each direction's matrices: a flaw in one counts, and the rest must hold in all."""

    def joined(name: str) -> bool | None:
        each = [some[name] for some in facts]
        return negation(every(*map(negation, each))) if name in _FLAWS else every(*each)

    return {name: joined(name) for name in facts[0]}
