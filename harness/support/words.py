"""Small pieces of English that results and reports share."""

from collections.abc import Iterable, Sequence

from cases.markup import GREEK

NAMES = {
    "quenching_time": "quenching times",
    "quenching_location": "quenching locations",
    "critical_length": "critical lengths",
    "critical_area": "critical areas",
    "critical_load": "critical loads",
    "peak_value": "peaks of v",
    "peak_rate": "peaks of v_t",
    "milne_order": "Milne orders",
    "milne_order_v": "orders of v",
    "milne_order_vt": "orders of v_t",
}
_SYMBOLS = {
    **{GREEK[each]: each for each in "σθκπ"},
    "d_plus": "d₊",
    "d_minus": "d₋",
    "length": "a",
    "critical_length": "a*",
    "critical_load": "λ*",
    "load": "λ",
    "quenching_time": "T",
    "quenching_location": "x*",
    "quenching_location_y": "y*",
    "sigma_y": "σ_y",
    "critical_area": "critical area",
    "peak_value": "peak v",
    "peak_rate": "peak v_t",
    "milne_order_v": "order of v",
    "milne_order_vt": "order of v_t",
}


def symbol(name: str) -> str:
    """Return the usual sign for a key or a quantity, and any other text as it is."""
    return _SYMBOLS.get(name, name)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str]) -> str:
    return ", ".join(items[:-1]) + " and " * (len(items) > 1) + "".join(items[-1:])


def first_listed(items: Sequence[str], most: int) -> str:
    """List this many items, and count the rest."""
    rest = len(items) - most
    return listed([*items[:most], *[f"{rest} more"] * (rest > 0)])


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g} %"


def point(coordinates: Iterable[float], mark: str = "") -> str:
    return ", ".join(f"{axis}{mark} = {float(at):.4g}" for axis, at in zip("xy", coordinates, strict=False))


def flag(key: str) -> str:
    """Return the option that gives this key."""
    return "--" + key.replace("_", "-")
