"""One piece of a claim's evidence as a sentence."""

from harness.report.maths import Maths
from harness.report.text import figure
from harness.results.document import Evidence
from harness.support.words import symbol

_MEASURES = {
    "dominance_margin": "the margin of dominance of P",
    "min_inverse_entry": "the least entry of P⁻¹",
    "min_q_entry": "the least entry of Q",
    "amplification_norm": "‖P⁻¹Q‖∞",
    "first_level": "the least of v¹ and 1 − v¹",
    "min_increment": "the change of v in one step",
    "min_rate": "Sv + p",
    "min_value": "v",
}


def evidence_text(row: Evidence) -> Maths:
    quantity, where, text = row.quantity, row.where, row.message
    if quantity in _MEASURES and row.computed is not None:
        text = f"{_MEASURES[quantity]} is {figure(row.computed, 6)}" + f" at {where}" * bool(where)
    elif row.check == "published":
        ours = "we get none" if row.computed is None else f"we get {figure(row.computed, 6)}"
        text = f"the paper prints {symbol(quantity)} = {figure(row.expected)}, and {ours}"
    elif row.check == "truncation":
        text = f"the observed {quantity.replace('_', ' ')} is {figure(row.computed, 3)}"
    elif row.check == "trend":
        text = f"{where}: {text}"
    elif row.check == "search" and where:
        text += f"; the command gives one where {where}"
    large = row.witness and row.witness.needs_large_tau
    return Maths(text.rstrip(".") + "." + " This one needs a large τ." * bool(large))
