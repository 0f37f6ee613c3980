"""Timing work in turns."""

import os
import time
from collections.abc import Callable
from typing import Any

ONE_THREAD = os.environ | dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def race(*works: Callable[[], Any], repeats: int) -> list[float]:
    """Return each one's best time, taking turns so that a busy moment hits all alike."""
    return [min(times) for times in zip(*([timed(work)[0] for work in works] for _ in range(repeats)), strict=True)]
