"""Linear algebra on one thread, which for our small matrices is faster, and gives the same bits wherever it runs."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def one_thread() -> AbstractContextManager[None]:
    return _blas().limit(limits=1)


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (a library must be loaded before its threads can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
