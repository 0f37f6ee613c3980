"""The equation's a* and T over σ and b, between the paper's points too. `make curves` recomputes the two sweeps."""

import csv
from dataclasses import dataclass
from pathlib import Path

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
    values = []
    for quantity, status in (("critical_length", "found"), ("quenching_time", "quenched")):
        with (FOLDER / f"{quantity}.csv").open(encoding="utf-8", newline="") as file:
            values += [
                Value(quantity, *(float(row[name]) for name in ("sigma", "b", quantity, "uncertainty")))
                for row in csv.DictReader(file)
                if row["status"] == status
            ]
    return values
