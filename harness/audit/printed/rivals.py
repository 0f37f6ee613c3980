"""Other problems that a row may mean, where the table does not say. The equation's values then decide."""

from collections.abc import Iterator, Mapping
from typing import Any

from cases.expression import NAME
from cases.keys import FLUXES_IN_Y
from cases.parts.axis import FLUXES
from cases.scheme import SCHEME_KEYS
from harness.audit.printed.claims import CHANGE, ENDS, SHAPE, SOURCE
from harness.support.words import flag, listed, symbol

# Settings, and what to say if a value fits them better than it fits its own.
Rival = tuple[Mapping[str, Any], str]
_KEYS_OF = {
    ENDS: (*FLUXES, *FLUXES_IN_Y),
    SHAPE: ("ball", "aspect"),
    SOURCE: ("reaction", "kappa", "theta"),
    CHANGE: ("load", "psi", "profile", "reaction", "d_plus", "d_minus"),
}


def of_earlier_headings(settings: Mapping[str, Any], carried: Mapping[str, str]) -> Iterator[Rival]:
    if lapsed := {key: value for key, value in carried.items() if key not in {*settings, *SCHEME_KEYS}}:
        names = listed(list(map(symbol, lapsed)))
        yield {**settings, **lapsed}, f"an earlier heading's {names} fits better; repeat that in each heading"


def of_empty_cells(settings: Mapping[str, Any], above: Mapping[str, str], below: Mapping[str, str]) -> Iterator[Rival]:
    for cells, remedy in ((above, "above it, give --fill-down"), (below, "below it, write that into the cell")):
        if cells:
            why = f"its cell of {listed(list(map(symbol, cells)))} is empty, and another row's value fits better"
            yield {**settings, **cells}, f"{why}; if it repeats the one {remedy}"


def without_options(settings: Mapping[str, Any], options: Mapping[str, Any], topics: set[str]) -> Iterator[Rival]:
    """Where other rows speak of these topics and this one does not, the options may be for those rows alone."""
    if keys := [key for topic in sorted(topics) for key in _KEYS_OF.get(topic, ()) if key in options]:
        flags = listed(list(map(flag, keys)))
        why = f"only other values are said to be of such a problem, and this one fits better without {flags}"
        yield {key: value for key, value in settings.items() if key not in keys}, why


def without_source(settings: Mapping[str, Any]) -> Iterator[Rival]:
    """A paper in which a flux drives the solution seldom says that there is no source."""
    is_driven = any("v" in NAME.findall(str(settings.get(key, ""))) for key in _KEYS_OF[ENDS])
    if is_driven and not {"reaction", "theta"} & settings.keys():
        yield {**settings, "reaction": "0"}, "it fits the problem without a source better; for that, give --reaction 0"


def of_half_width(settings: Mapping[str, Any]) -> Iterator[Rival]:
    """Many papers scale the load of a slab by its half-width, and do not say so."""
    if "ball" not in settings and "aspect" not in settings:
        why = "it fits a slab of twice the length better; if the length is a half-width, give --ball 1 or double it"
        yield {**settings, "length": f"2*({settings['length']})"}, why
