"""How small an error a check of a solver under test can see, and when that is too little to call it a pass."""

from dataclasses import replace

from harness.results.result import INCONCLUSIVE, PASS, Result
from harness.support.words import percent

BLUNTEST = 0.01


def resolved(result: Result, resolution: float, remedy: str | None) -> Result:
    """Return the result with its resolution. A blunt pass is inconclusive, unless no remedy could sharpen it."""
    result = replace(result, resolution=float(resolution))
    if result.status != PASS:
        return result
    if resolution > BLUNTEST and remedy:
        blind = f"only an error above {_share(resolution)}" if resolution < 1 else "hardly any error"
        message = f"{result.message}; {blind} would have failed: {remedy}"
        return replace(result, status=INCONCLUSIVE, message=message)
    return replace(result, message=f"{result.message}; any error above {_share(resolution)} would have failed")


def by_tolerance(result: Result, remedy: str | None, scale: float | None = None) -> Result:
    """For a number that is held to a tolerance. An error can first use up the solver's own distance, and then that."""
    if result.tolerance is None or result.margin is None:
        return result
    scale = scale or abs(float(result.expected or 0)) or 1.0
    return resolved(
        result, (result.tolerance + min(result.tolerance - result.margin, result.tolerance)) / scale, remedy
    )


def _share(resolution: float) -> str:
    return percent(resolution) if resolution >= 1e-5 else f"{resolution:.1e} of the value"
