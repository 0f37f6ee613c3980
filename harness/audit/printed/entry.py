"""One printed value, with the problem that it was read as."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from cases import Problem
from cases.keys import POINT_KEYS
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.settings import KEYS


@dataclass(frozen=True)
class Entry:
    """Without a `problem` it cannot be judged, and `fault` says why.

    The number is `factor` times T, a* or λ* to the `power`, as `formula` writes it. It has been multiplied by 10 to the
    `scale`, and its last `padding` digits only fill its column. `rivals` are other problems that its row may mean, each
    with what to say if it fits better. `unread` has the words near it that are not understood, and `unread_labels`
    those that name its problem. `label` names its row, where that makes no series.
    """

    place: str
    series: str
    quantity: str | None
    text: str
    settings: Mapping[str, str]
    number: Decimal | None = None
    problem: Problem | None = None
    fault: str = ""
    factor: float = 1.0
    power: float = 1.0
    formula: str | None = None
    scale: int = 0
    padding: int = 0
    rivals: tuple[tuple[Problem, str], ...] = ()
    unread: tuple[str, ...] = ()
    unread_labels: tuple[str, ...] = ()
    label: str = ""

    @property
    def parameters(self) -> dict[str, str]:
        """The keys of its problem that were given, and the usual ones."""
        given = {key: str(self.settings[key]) for key in PROBLEM_KEYS if key in self.settings}
        usual = {key: str(value) for key in POINT_KEYS if (value := getattr(self.problem, key, None)) is not None}
        if self.problem and self.problem.reaction and "theta" not in given:
            del usual["theta"]
        own = {key: str(value) for key, value in self.settings.items() if key not in KEYS}
        return {key: text for key in PROBLEM_KEYS if (text := (given | usual).get(key))} | own

    def as_printed(self, ours: float) -> float:
        """Return what the table would print for this T, a* or λ*."""
        return self.factor * ours**self.power

    def as_ours(self, printed: float) -> float:
        is_plain = self.power == 1 or printed <= 0
        return printed / self.factor if is_plain else (printed / self.factor) ** (1 / self.power)

    @property
    def scheme(self) -> dict[str, str]:
        return {key: self.settings[key] for key in SCHEME_KEYS if key in self.settings}
