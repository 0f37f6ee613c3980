"""The equation's a* and T over σ and b, between the paper's points too. `make curves` recomputes the two sweeps."""

from dataclasses import dataclass
from pathlib import Path

from cases.text import shipped_rows

FOLDER = Path(__file__).parent / "sweeps"


@dataclass(frozen=True)
class Value:
    """One converged value, for θ = κ = 1 and d₊ = d₋ = 1/2. A time is that of a = 2."""

    quantity: str
    sigma: float
    b: float
    value: float
    uncertainty: float


def stored() -> list[Value]:
    return [
        Value(quantity, *(float(row[name]) for name in ("sigma", "b", quantity, "uncertainty")))
        for quantity, status in (("critical_length", "found"), ("quenching_time", "quenched"))
        for row in shipped_rows(FOLDER / f"{quantity}.csv")
        if row["status"] == status
    ]
