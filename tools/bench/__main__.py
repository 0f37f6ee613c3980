"""Usage: python -m tools.bench [PART ...] [--since COMMIT ...]. Without a part, all are run."""

import argparse
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from tools.bench import earlier, equation, solvers, waiting, work_precision
from tools.bench.tolerance import tolerance

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("parts", nargs="*")
parser.add_argument("--since", nargs="+", default=[earlier.RELEASE], help="The commits to compare with.")
given = parser.parse_args()
PARTS: dict[str, Callable[[], None]] = {
    "equation": equation.table,
    "work-precision": work_precision.main,
    "converged": solvers.converged,
    "tolerance": tolerance,
    "plane": solvers.plane,
    "scheme": solvers.scheme,
    "reference": solvers.precise,
    "products": solvers.products,
    "scaling": solvers.scaling,
    "startup": waiting.startup,
    "audit": waiting.audit,
    "earlier": partial(earlier.works, given.since),
    "catalogue": partial(earlier.catalogue, given.since[-1]),
}
if unknown := set(given.parts) - PARTS.keys():
    parser.error(f"there is no part {min(unknown)}; the parts are {', '.join(PARTS)}")
with threadpool_limits(1):
    for part in given.parts or PARTS:
        print(f"\n## {part}\n")
        PARTS[part]()
