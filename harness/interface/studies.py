"""The functions that span many grids or problems. Each returns a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases import InputError, Problem, Scheme
from cases.errors import require_known
from cases.limits import DEFAULT_WAIT
from harness.audit.grids.names import KINDS
from harness.interface.problems import checked, checked_method

if TYPE_CHECKING:
    import pandas as pd


def grid_study(
    table: str | Path | pd.DataFrame,
    dimension: int | None = None,
    *,
    grid: str | None = None,
    grid_is: str | None = None,
    sheet: str | int | None = None,
    ratio: float | None = None,
) -> pd.DataFrame:
    """Study the convergence of anyone's results, and return a row a quantity, indexed by its name.

    `table` has a column of grids, a column for each quantity, and three or more rows. `grid` names that column and
    `grid_is` its kind, and a column of cells needs the `dimension` of the space. Without such a column, each row is
    `ratio` times finer than the one above. `sheet` chooses among the tables of a file. A number that the data do not
    support is missing. `attrs["columns"]` and `attrs["notes"]` say how the table was read.
    """
    import pandas as pd

    from harness.audit.grids.column import Choices
    from harness.audit.grids.findings import findings
    from harness.audit.grids.table import read_grids

    if dimension not in (None, *range(1, 11)):
        raise InputError(f"dimension is {dimension!r}; it must be a whole number from 1 to 10")
    require_known("grid_is", [str(grid_is)] * (grid_is is not None), KINDS)
    if ratio is not None and not (isinstance(ratio, Real) and 1 < float(ratio) <= 1000):
        raise InputError(f"ratio is {ratio!r}; it must be a number above 1, and at most 1000")
    if ratio and (grid or grid_is or dimension):
        raise InputError(
            "--ratio is for a table without a column of grids; leave out --grid, --grid-is and --dimension"
        )
    choices = Choices(None if grid is None else str(grid), grid_is, dimension, ratio and float(ratio))
    quantities, columns, notes = read_grids(source_of(table), choices, sheet)
    rows = pd.DataFrame(map(findings, quantities), pd.Index([each.name for each in quantities], name="quantity"))
    rows = rows.astype(
        {"order": float, "extrapolated": float, "gci": float, "asymptotic": object, "rates_agree": object}
    )
    rows.attrs = {"notes": notes, "columns": [vars(each) for each in columns]}
    return rows


def source_of(table: object) -> Path | pd.DataFrame:
    import pandas as pd

    if not isinstance(table, pd.DataFrame | str | PathLike):
        raise InputError(f"table has the type {type(table).__name__}; it must be a path or a DataFrame")
    return table if isinstance(table, pd.DataFrame) else Path(table)


def sweep(
    problem: Problem,
    scheme: Scheme | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    converged: bool = False,
    accuracy: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    wait: float = DEFAULT_WAIT,
) -> pd.DataFrame:
    """Solve at every combination of the values in `vary`, which replace those of the problem and the scheme.

    With a length the rows hold quenching times, and without one critical lengths. With the load "critical" they hold
    critical loads. `vary` may name a constant of `let`. A point that fails is a row with the status `error`.
    `out` names a CSV file that keeps each row as it is finished, and is resumed.
    With `converged` the values are the equation's, and one that misses its target has the status `not-converged`.
    `accuracy` then sets that target, as it does for `converged`.
    """
    accuracy = checked_method(converged, "fast", accuracy)
    scheme = checked(problem, scheme)
    import pandas as pd

    from harness.running.parallel import Workers
    from harness.running.sweep import MEASURED, Sweep, axes_of, fixed_settings

    if not isinstance(vary, Mapping):
        raise InputError('vary must map keys to lists of values, as in vary={"b": [0, 0.5]}')
    axes, workers = (
        axes_of(vary.items(), "vary", fixed_settings(problem, scheme, ())),
        Workers.chosen(jobs, scheduler, wait, progress),
    )
    fixed = fixed_settings(problem, scheme, axes)
    study = Sweep(None if out is None else Path(out), fixed, axes, converged=converged, accuracy=accuracy)
    study.run(workers)
    rows = pd.DataFrame(study.table()).drop(columns="format")
    # The varied values are returned as they were given, and the other inputs as exact text.
    columns: dict[str, Any] = {name: [given[text] for text in rows[name]] for name, given in axes.items()}
    columns |= {name: [float(text or "nan") for text in rows[name]] for name in MEASURED if name in rows}
    return rows.assign(**columns).astype({"steps": "Int64"} if "steps" in rows else {})
