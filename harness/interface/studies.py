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
    """Find the observed order, the extrapolated limit and the grid convergence index of anyone's results.

    Parameters
    ----------
    table : str, Path or DataFrame
        It has a column of grids, a column for each quantity, and three or more rows.
    dimension : int, optional
        The dimension of the space, which a column of cells needs.
    grid : str, optional
        The name of the column of grids, if it is not to be found by its name.
    grid_is : {"size", "intervals", "points", "interior", "cells"}, optional
        What that column holds.
    sheet : str or int, optional
        Which of the tables in a file: a sheet, a label, a zone, its place, or "Table 3" for a printed number.
    ratio : float, optional
        There is no column of grids, and each row is this many times finer than the one above it.

    Returns
    -------
    DataFrame
        It has a row for each quantity, indexed by its name, with `kind`, `order`, `extrapolated`, `gci`, `asymptotic`,
        `bracket`, `rates_agree` and `note`. A number that the data do not support is missing. `attrs["columns"]` and
        `attrs["notes"]` say how the table was read.

    Examples
    --------
    >>> import harness
    >>> import pandas as pd
    >>> study = harness.grid_study(pd.DataFrame({"h": [0.4, 0.2, 0.1], "T": [1.16, 1.04, 1.01]}))
    >>> study[["kind", "order", "extrapolated"]]
                  kind  order  extrapolated
    quantity
    T         monotone    2.0           1.0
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
    """Solve a problem for every combination of some values.

    Parameters
    ----------
    problem : Problem
        With a length the rows hold quenching times, and without one critical lengths. With the load "critical" they
        hold critical loads.
    scheme : Scheme, optional
        The grid and the time step.
    vary : dict
        It maps keys, or constants of `let`, to lists of values. They replace those of the problem and the scheme.
    converged : bool
        Give the differential equation's own values. One that misses its target has the status `not-converged`.
    accuracy : float, optional
        With `converged`, the relative error bar to aim at.
    out : str or Path, optional
        A CSV file that keeps each row as it is finished. A second call resumes it, also after a cluster has failed,
        which then raises a RuntimeError.
    jobs : int, optional
        The number of local processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask cluster to use in their place. If it fails midway, what was not finished is an error.
    wait : float
        Give up when that cluster has had no workers for this many seconds.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    DataFrame
        It has a row for each combination. The varied values are as you gave them, the results are floats, and the
        other inputs are exact text. A point that fails has the status `error`.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> table = harness.sweep(Problem(), vary={"theta": [1, 2]}, converged=True, jobs=1)
    >>> table[["theta", "critical_length"]]
       theta  critical_length
    0      1         1.530304
    1      2         1.183223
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
