"""A method, and the outcome of a search, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from cases.scheme import BACKWARD_EULER
from harness.results.audit import Method
from harness.support.words import counted, listed

_SOURCES = {"implicit": "an implicit", "predictor": "a predicted", "lagged": "a lagged"}
_MOST_LISTED = 6


def described(method: Method) -> str:
    settings = method.settings
    grid = f"{settings['intervals']} intervals" if "intervals" in settings else "the grids given"
    parts = [f"a spacing of {method.spacing:g}" if method.spacing else grid]
    parts += [f"{settings['convection']} convection"] if "convection" in settings else []
    if "stepping" not in settings:
        return ", ".join(parts + ["converged in time"] * ("tau" in settings))
    stepping = "backward Euler"
    if settings["stepping"] != BACKWARD_EULER:
        stepping = f"Crank–Nicolson with {_SOURCES.get(settings.get('source', ''), 'the given')} source"
    parts += [f"τ = {settings['tau']:g}"] if "tau" in settings else []
    level = "the last level below" if method.one_step_before else "the first level that reaches"
    threshold = f"{settings['threshold']:g} κ" if "threshold" in settings else "the threshold"
    return ", ".join([stepping, *parts, f"timed at {level} {threshold}"])


def gives(method: Method) -> str:
    closely = "to the last digit" if method.within < 1 else "to within a unit of the last digit"
    return f"gives {method.matched} of {counted(method.of, 'value')} {closely}"


def found(method: Method, candidates: int, unfinished: int) -> str:
    lead = "The digits are those of this method"
    if method.step_alone:
        lead = f"The step is τ = {method.settings['tau']:g}, and this method fits"
    text = (
        f"{lead}: {method.description}. It {gives(method)}. The chance that one of the "
        f"{candidates:,} candidates does so by accident is at most {max(method.chance or 0, 1e-99):.0e}."
    )
    if method.step_alone:
        text += " That establishes the step alone, which is so coarse that another method with it may fit as well."
    if method.undecided:
        text += f" The table cannot tell apart {_alternatives(method.undecided)}."
    return text + _unfinished(unfinished, "could fit as well, and are counted among those")


def not_found(best: Method | None, enough: bool, candidates: int, unfinished: int) -> str:
    text = f"No method was found among {candidates:,} candidates."
    if best and enough:
        text += (
            f" The best {gives(best)}, but that could be chance: the values are too few, or too near the equation's "
            "for the digits that are printed."
        )
    elif best:
        text += f" The best gives {best.matched} of the {counted(best.of, 'value')} that it was run on."
    return text + _unfinished(unfinished, "might still fit; fixing a setting by its option narrows the search")


def _unfinished(count: int, rest: str) -> str:
    return f" The limit on work left {count:,} of them unfinished, which {rest}." if count else ""


def _alternatives(undecided: Mapping[str, Sequence[Any]]) -> str:
    def values(given: Sequence[Any]) -> str:
        words = ["none" if each is None else f"{each:g}" if isinstance(each, float) else str(each) for each in given]
        return ", ".join(words if len(words) <= _MOST_LISTED else [*words[:3], "…", words[-1]])

    return listed(
        [
            "the level at the threshold and the one before" if key == "one_step_before" else f"{key} ({values(given)})"
            for key, given in undecided.items()
        ]
    )
