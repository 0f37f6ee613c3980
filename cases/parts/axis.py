"""A direction of the domain, and the conditions at its two ends."""

from dataclasses import dataclass
from functools import cached_property

from cases.errors import InputError
from cases.expression import Expression

OPERATOR = ("d_plus", "d_minus", "c")


@dataclass(frozen=True)
class End:
    """A boundary condition, with the expression that it needs. At a `free` end v is an unknown, and else it is zero."""

    name: str = "dirichlet"
    free: bool = False
    expression: Expression | None = None


@dataclass(frozen=True)
class Axis:
    """Its side is `stretch` times the length a. Its keys are those of x, with the `suffix`."""

    variable: str
    suffix: str
    sigma: Expression
    stretch: Expression
    ends: tuple[End, End]

    def __post_init__(self) -> None:
        if float(self.sigma) != 2 and (free := [end.name for end in self.ends if end.free]):
            raise InputError(f"{self.key('sigma')} is {self.sigma}; with a {free[0]} end it must be 2")

    def key(self, name: str) -> str:
        """Return this direction's twin of a key, such as c_y for c."""
        return name + self.suffix

    @cached_property
    def operator(self) -> tuple[str, ...]:
        """The keys of d₊, d₋ and c."""
        return tuple(map(self.key, OPERATOR))
