"""The stored tables of a solver under test: its own answers at each case's own settings."""

import shlex
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cases import Scheme
from cases.case import Case
from cases.errors import SolverError
from cases.solution import LOCATIONS, SINGULAR
from harness.checks.reference import as_result, unusable
from harness.outside.protocol import Answer
from harness.outside.runs import OutsideRuns
from harness.results.result import DIFF, OWN_TABLE, Record, Result, number
from harness.store.comparison import Difference, difference, worst_by_group

_NUMBERS = ("quenching_time", *LOCATIONS, "critical_length", "critical_load")
# v is stored at this many nodes in each direction, and as its mean, which every node moves.
_NODES = {1: 33, 2: 9}
# The last level of a run that quenches is too sensitive to store, so v is taken at this share of T.
_ON_THE_WAY = 0.6
# A value may move by this share of the case's `tol`, but always by round-off.
_OF_TOL, _ROUND_OFF = 0.01, 1e-12


def check(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    # An update with fewer options would store an answer that these checks reject.
    table, options = runs.stored, shlex.join(runs.solver.options[2:])
    remedy = f"run `quench-vv update` with the same cases and solver{f', `{options}`' * bool(options)} and a reason"
    if table.state == "missing" and not table.vanished:
        yield Result.not_applicable("table", f"no table of this solver is stored yet; {remedy}", source=OWN_TABLE)
        return
    if table.state != "current":
        yield unusable(table, OWN_TABLE, remedy)
        return
    worst = sorted(worst_by_group(differences(case, table.record, record_of(runs))), key=lambda item: -item.share)
    for item in [each for each in worst if each.share > 1]:
        result = as_result(item, DIFF, OWN_TABLE)
        yield replace(result, message=f"{result.message}; if that is meant, {remedy}")
    if worst[0].share <= 1:
        result = as_result(worst[0], DIFF, OWN_TABLE)
        message = f"no value has moved by more than {_share(case):.0e} of its size"
        yield replace(result, quantity="table", message=message, resolution=2 * _share(case))


def record_of(runs: OutsideRuns) -> Record:
    """Return the values to store, or none if the solver declines the case as it is written."""
    scheme = runs.ours.case.scheme
    if (answer := runs.solve(scheme)) is None:
        return {}
    record = {"status": answer.status.replace(" ", "-")}
    record |= {name: repr(value) for name in _NUMBERS if (value := getattr(answer, name)) is not None}
    if answer.status in SINGULAR:
        # A T that has moved a little may round to another time, at which all of v would differ.
        same = runs.stored.state == "current" and runs.stored.record["status"] == answer.status
        until = runs.stored.record.get("probe_time") if same else None
        return record | _on_the_way(runs, replace(scheme, until=until or f"{_ON_THE_WAY * answer.quenching_time:.2g}"))
    if answer.status == "stopped":
        record["time"] = repr(answer.time)
    return record | _level(answer)


def _on_the_way(runs: OutsideRuns, scheme: Scheme) -> Record:
    try:
        answer = runs.solve(scheme)
    except SolverError:
        return {}
    return {"probe_time": str(scheme.until)} | _level(answer) if answer and answer.status == "stopped" else {}


def _level(answer: Answer) -> Record:
    if not len(answer.v):
        return {}
    picked = [np.unique(np.linspace(0, len(x) - 1, _NODES[len(answer.axes)]).round().astype(int)) for x in answer.axes]
    columns = {name: x[at] for name, x, at in zip("xy", answer.axes, picked, strict=False)}
    columns["v"] = np.append(answer.v[np.ix_(*picked)], answer.v.mean())
    rows = {f"{name}[{k}]": repr(float(value)) for name, values in columns.items() for k, value in enumerate(values)}
    return {"nodes": str(answer.v.size)} | rows


def differences(case: Case, stored: Record, found: Record) -> list[Difference]:
    """Compare each value at a share of the largest one of its name."""
    sizes: dict[str, float] = {}
    for name in stored:
        group = name.partition("[")[0]
        sizes[group] = max(sizes.get(group, 0.0), abs(number(stored, name) or 0.0))
    return [
        difference(name, stored.get(name), found.get(name), _share(case) * sizes.get(name.partition("[")[0], 0.0))
        for name in stored | found
    ]


def _share(case: Case) -> float:
    return max(_OF_TOL * float(case.scheme.tol), _ROUND_OFF)
