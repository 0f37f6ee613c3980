"""From the options of a command or a function to a solver under test."""

from collections.abc import Iterable
from itertools import pairwise
from typing import cast

from cases import InputError, Scheme, limits
from cases.errors import located, require_in_range
from harness.outside.solver import OutsideSolver

_FEWEST_GRIDS = 3
# The difference between two grids that are more alike than this says little about the error of either.
_LEAST_RATIO = 1.2


def chosen_solver(
    solver: str | None = None,
    solver_command: str | None = None,
    *,
    own_scheme: bool = False,
    timeout: float = limits.DEFAULT_TIMEOUT,
    supports: str | Iterable[str] = (),
    grids: str | Iterable[int] | None = None,
    order: float | None = None,
    time_order: float | None = None,
    accuracy: float | None = None,
    exact_only: bool = False,
) -> OutsideSolver | None:
    """Return the usable solver that these options of `run` describe, or None if they name none."""
    keys, sizes = tuple(dict.fromkeys(_words(supports))), () if grids is None else _grids(grids)
    numbers = {"order": order, "time-order": time_order, "accuracy": accuracy}
    if solver is None and solver_command is None:
        given = {"own-scheme": own_scheme, "exact-only": exact_only, "supports": keys, "grids": sizes}
        given |= {option: value is not None for option, value in numbers.items()}
        for option in filter(given.get, given):
            raise InputError(f"--{option} needs --solver FILE.py:NAME or --solver-command")
        return None
    for option, value in numbers.items():
        require_in_range(option, value, *(limits.ACCURACY if option == "accuracy" else (0, limits.ORDER)))
    own = own_scheme or exact_only
    found = OutsideSolver(solver, solver_command, own, timeout, keys, sizes, order, time_order, accuracy, exact_only)
    found.require_usable()
    return found.with_digests()


def _words(given: object) -> list[str]:
    """Return the items of one text or several, each of which may list some with commas."""
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)
    return text.replace(",", " ").lower().split()


def _grids(given: str | Iterable[int]) -> tuple[int, ...]:
    with located("--grids"):
        grids = sorted(Scheme(cast(int, word)).intervals for word in _words(given))
        if len(grids) < _FEWEST_GRIDS:
            raise InputError(f"a limit needs at least {_FEWEST_GRIDS} numbers of intervals, such as 8,16,32")
        for coarse, fine in pairwise(grids):
            if fine < _LEAST_RATIO * coarse:
                raise InputError(f"{coarse} and {fine} are too alike; each grid needs {_LEAST_RATIO} times the last")
    return tuple(grids)
