"""The errors that a user is meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Real


class InputError(ValueError):
    """Bad input. It is a ValueError, whose message names the place and the cause.

    Examples
    --------
    >>> from cases import InputError, Problem
    >>> try:
    ...     Problem(sigma=2.5)
    ... except InputError as error:
    ...     print(error)
    sigma is 2.5; it must lie in (1, 2]
    """


class SolverError(RuntimeError):
    """The input is valid, but the result could not be computed."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(value: object, width: int = 60) -> str:
    """Return a user's value in quotes, on one line and short enough for a message."""
    text = "".join(ch if ch.isprintable() else " " for ch in str(value)[: width + 1])
    return f'"{text}"' if len(text) <= width else f'"{text[:width]}…"'


def require_in_range(option: str, value: object, least: float, most: float) -> None:
    """Refuse an option that is given, and is not a positive number within these limits."""
    if value is None:
        return
    if not isinstance(value, Real):
        raise InputError(f"--{option} is {quoted(value)}; it must be a number")
    if not (value and least <= float(value) <= most):
        raise InputError(f"--{option} is {float(value):g}; it must lie in {'[' if least else '('}{least:g}, {most:g}]")


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one."""
    names = sorted(known)
    nearest = get_close_matches(name[:100].lower(), names, n=1)
    hint = f'did you mean "{nearest[0]}"?' if nearest else f"expected one of {', '.join(names[:30])}"
    return InputError(f"unknown {what} {quoted(name)}; {hint}")


def require_known(what: str, names: Iterable[str], known: Iterable[str]) -> None:
    """Refuse the first of `names` that is not among `known`."""
    allowed = set(known)
    for name in names:
        if name not in allowed:
            raise unknown(what, name, allowed)


def cause_of(error: Exception) -> str:
    """Return the message of an error that is meant to be read, and of any other its kind too."""
    return str(error) if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: {error}"
