"""Small pieces of English that results and reports share."""

from collections.abc import Sequence

# The comparison of methods names it so, and the report finds its row by that name.
EULER = "backward Euler"
NAMES = {
    "quenching_time": "quenching times",
    "quenching_location": "quenching locations",
    "critical_length": "critical lengths",
    "peak_value": "peaks of v",
    "peak_rate": "peaks of v_t",
    "milne_order": "Milne orders",
    "milne_order_v": "orders of v",
    "milne_order_vt": "orders of v_t",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str]) -> str:
    return ", ".join(items[:-1]) + " and " * (len(items) > 1) + "".join(items[-1:])


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g} %"
