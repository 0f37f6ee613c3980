"""A grid of parameters run to a CSV file, which is also the record that lets an interrupted sweep resume."""

import csv
import io
import itertools
import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cases import InputError, Problem, Scheme, limits
from cases.constants import Constants, as_written
from cases.entries import setting_name
from cases.errors import cause_of, located, quoted, require_known
from cases.exact import as_word
from cases.expression import CRITICAL, plain_number
from cases.features import feature_of
from cases.folds import critical_value, value_of
from cases.problem import PROBLEM_KEYS
from cases.runnable import require_matching
from cases.scheme import SCHEME_KEYS
from cases.settings import constants_in, from_settings, to_settings, with_constants
from cases.solution import FOUND
from cases.text import read_text
from harness.advice import answers
from harness.outside.asking import answer_of
from harness.outside.solver import OutsideSolver, require_supported
from harness.running.cluster import Unfinished
from harness.running.parallel import Workers
from harness.support.files import append_whole, csv_text, require_file, require_folder, safe_name, write_atomically
from harness.support.spelling import in_ascii
from harness.support.turns import turn_at

FORMAT = "1"
NOT_CONVERGED = "not-converged"
_KEYS = PROBLEM_KEYS + SCHEME_KEYS
_RESULTS = {
    "quenching-time": ("status", "quenching_time", "quenching_location", "time", "steps", "message"),
    "critical-length": ("status", "critical_length", "message"),
    "critical-load": ("status", "critical_load", "message"),
}
_AT_ENDS = ("v_at_left_end", "v_at_right_end", "v_uncertainty")
_WITH_BARS = ("quenching_time", "uncertainty", "quenching_location", "location_uncertainty")
_CONVERGED_RESULTS = {
    "quenching-time": ("status", *_WITH_BARS, "time", *_AT_ENDS, "message"),
    "critical-length": ("status", "critical_length", "uncertainty", *_AT_ENDS, "message"),
    "critical-load": ("status", "critical_load", "uncertainty", *_AT_ENDS, "message"),
}
# In two dimensions these follow the column that they belong to.
_IN_PLANE = {"quenching_location": "quenching_location_y", "critical_length": "critical_area"}
# The columns of any sweep that hold a computed number.
MEASURED = {*_WITH_BARS, *_AT_ENDS, *_IN_PLANE, *_IN_PLANE.values(), "critical_load", "time", "steps", "seconds"}
Row = dict[str, str]


@dataclass(frozen=True)
class Point:
    quantity: str
    settings: dict[str, Any]
    converged: bool = False
    outside: OutsideSolver | None = None
    accuracy: float | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        names = (_CONVERGED_RESULTS if self.converged else _RESULTS)[self.quantity]
        names = (*names[:-1], "seconds", names[-1]) if self.outside else names
        if "aspect" not in self.settings:
            return names
        return tuple(each for name in names if name not in _AT_ENDS[:2] for each in (name, _IN_PLANE.get(name)) if each)


def axes_of(
    varied: Collection[tuple[str, Iterable[object]]], option: str, fixed: Mapping[str, Any]
) -> dict[str, dict[str, object]]:
    """Return each varied name with its distinct values: the standard spelling of each, and the value as given."""
    axes: dict[str, dict[str, object]] = {}
    own = constants_in(fixed, (each for _, values in varied if isinstance(values, list | tuple) for each in values))
    for written, values in varied:
        with located(f"{option} {quoted(written)}"):
            name = setting_name(str(written), own)
            require_known("name", [name], (*_KEYS, *own))
            if name in axes:
                raise InputError(f"{name} is varied twice")
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise InputError("give a list of values")
            axes[name] = {_standard(_cell(value)): value for value in itertools.islice(values, limits.CASES + 1)}
            if "" in axes[name] or not axes[name]:
                raise InputError("give one or more values, none of them empty")
    if not axes:
        raise InputError(f"{option} is empty; give a key and its values")
    if math.prod(map(len, axes.values())) > limits.CASES:
        raise InputError(f"the sweep has more than the limit of {limits.CASES} points")
    return axes


def fixed_settings(problem: Problem, scheme: Scheme, varied: Collection[str]) -> dict[str, Any]:
    """Return the keys that are not varied. One for y that was given stays, even if it equals that for x at first."""
    in_y = (
        {"sigma_y": problem.sigma_y, "intervals_y": scheme.intervals_y} if problem.aspect or "aspect" in varied else {}
    )
    settings = to_settings(problem, scheme, with_idle=True) | in_y
    return {name: value for name, value in settings.items() if name not in varied}


def solve_point(point: Point) -> Row:
    """Return the results of one point; one that cannot be computed is a row with status `error`."""
    values: dict[str, Any]
    try:
        problem, scheme = from_settings(with_constants(point.settings))
        if point.outside:
            values = _of_outside(point.outside, problem, scheme)
        elif point.converged:
            values = _converged(problem, scheme, point.accuracy)
        elif problem.sought:
            fold = answers.critical(problem, scheme)
            values = vars(fold) | {"status": FOUND if value_of(fold) else "error"}
        else:
            values = vars(answers.solve(problem, scheme))
    except Exception as error:
        return failed_point(point, cause_of(error))
    return {name: _cell(values.get(name)) for name in point.columns} | {"message": "; ".join(values["warnings"])}


def _of_outside(solver: OutsideSolver, problem: Problem, scheme: Scheme) -> dict[str, Any]:
    answer = answer_of(solver, problem, scheme)
    values = vars(answer) | {"seconds": f"{answer.seconds:.3g}"}
    if not problem.sought:
        return values
    if value_of(answer) is None:
        return values | {"status": "error", "warnings": ["the solver finds none"]}
    return values | vars(critical_value(problem, value_of(answer)))


def _converged(problem: Problem, scheme: Scheme, accuracy: float | None) -> dict[str, Any]:
    from harness.continuum.converged import converged_values

    found = converged_values(problem, scheme, accuracy)
    if not found.meets_target:
        return vars(found) | {"status": NOT_CONVERGED}
    return {"status": FOUND} | vars(found)


def failed_point(point: Point, cause: str) -> Row:
    return dict.fromkeys(point.columns, "") | {"status": "error", "message": " ".join(cause.split())}


def _cell(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else as_written(value)


class Sweep:
    """The points of a sweep and the rows that its file, if it has one, already holds."""

    def __init__(
        self,
        path: Path | None,
        fixed: Mapping[str, Any],
        axes: Mapping[str, Iterable[str]],
        quantity: str | None = None,
        converged: bool = False,
        outside: OutsideSolver | None = None,
        accuracy: float | None = None,
    ) -> None:
        given = {name: value for name, value in fixed.items() if value is not None}
        if both := given.keys() & axes.keys():
            raise InputError(f"{min(both)} is both given and varied")
        with located("let"):
            constants = Constants(given.pop("let", None)).written
        # A constant that is varied needs no value of its own, and loses the one that it has.
        if let := Constants({name: value for name, value in constants.items() if name not in axes}):
            given["let"] = let
        has_length, of_load = "length" in given or "length" in axes, as_word(given.get("load"), CRITICAL) is CRITICAL
        quantity = quantity or ("critical-load" if of_load else "quenching-time" if has_length else "critical-length")
        if has_length == (quantity == "critical-length"):
            raise InputError("a quenching time or a critical load needs a length, and a critical length must have none")
        if of_load != (quantity == "critical-load") and ("load" in given or "load" in axes):
            raise InputError("a critical load cannot have a load, and any other quantity needs a number for it")
        given |= {"load": CRITICAL} if quantity == "critical-load" else {}
        if converged and (idle := axes.keys() & set(SCHEME_KEYS) - {"until"}):
            raise InputError(f"{min(idle)} belongs to the scheme, so varying it would not change the equation's values")
        # What computes the values has a column too, unless it is the default.
        self._method = {
            name: text for name, text in (("solver", _named(outside)), ("accuracy", _cell(accuracy))) if text
        }
        for name in self._method.keys() & axes.keys():
            raise InputError(f"a constant that is varied cannot be called {name} in a sweep with --{name}")
        self.path, self._axes = path, tuple(axes)
        self.points = [
            Point(quantity, given | dict(zip(axes, values, strict=True)), converged, outside, accuracy)
            for values in itertools.product(*axes.values())
        ]
        _require_one_valid(self.points)
        if outside:
            require_supported("the problem", {name for point in self.points for name in _lacking(outside, point)})
        self._fixed = (*(name for name in _KEYS if name not in axes), *self._method)
        # A later key at its default has no column, so that a sweep from before that key resumes unchanged.
        inputs = self._inputs(self.points[0])
        written = [name for name in self._fixed if inputs[name] != _UNWRITTEN.get(name)]
        self._columns = (*axes, *self.points[0].columns, *written, "format")
        self._rows: dict[tuple[str, ...], Row] = {}

    def run(self, workers: Workers) -> int:
        """Compute the points without a row, and those that failed, since the cause may have been passing.

        Return how many those were. The rows end in the order of the grid, whatever the order of the work.
        A second sweep into the same file waits for the first, and then resumes it.
        """
        if self.path is None:
            return self._complete(workers)
        # Through a link the rows go to the file that it names, which another sweep may know by another name.
        self.path = Path(os.path.realpath(self.path)) if os.path.islink(self.path) else self.path  # noqa: PTH114
        require_file(self.path)
        require_folder(self.path.parent)
        with turn_at(self.path, f".{safe_name(self.path.name.lower())}.lock"):
            with located(str(self.path)):
                self._rows = self._read(read_text(self.path)) if self.path.exists() else {}
            self._save()
            return self._complete(workers)

    def _complete(self, workers: Workers) -> int:
        pending = [point for point in self.points if self._row_of(point).get("status", "error") == "error"]
        try:
            for point, results in workers.map(solve_point, pending, failed_point, "points"):
                self._add(point, results)
        except Unfinished as error:
            self._keep_finished(error)
        self._rows = {self._key(row): row for row in map(self._row_of, self.points)} | self._rows
        self._save()
        return len(pending)

    def _keep_finished(self, error: Unfinished) -> None:
        """Without a file the finished rows exist only here, so they are returned, beside errors for the others."""
        missing = [point for point in self.points if not self._row_of(point)]
        if self.path:
            kept = f"{len(self.points) - len(missing)} of {len(self.points)} points are in {self.path}"
            raise Unfinished(f"{error}. {kept}, and the same command resumes the sweep") from None
        if not self._rows:
            raise error
        for point in missing:
            self._add(point, failed_point(point, f"not run: {error}"))

    def table(self) -> list[Row]:
        """Return the row of each point, as its file has it."""
        return [{name: row[name] for name in self._columns} for row in map(self._row_of, self.points)]

    def _add(self, point: Point, results: Row) -> None:
        """Put the row on disk now. It is appended, so a kill can at worst leave a last line without its end."""
        row = self._rows[self._key(self._inputs(point))] = self._inputs(point) | results
        if self.path:
            try:
                append_whole(self.path, csv_text([self._cells(row)]))
            except InputError as error:
                raise InputError(f"{error}. The rows so far are kept, and the same command resumes the sweep") from None

    def _row_of(self, point: Point) -> Row:
        return self._rows.get(self._key(self._inputs(point)), {})

    def _inputs(self, point: Point) -> Row:
        defaults = _DEFAULTS | {b: None for b, c in (("b", "c"), ("b_y", "c_y")) if c in point.settings}
        cells = {name: _cell(point.settings.get(name, defaults[name])) for name in _KEYS}
        cells |= {name: _cell(point.settings[name]) for name in self._axes}
        return {name: _standard(cell) for name, cell in cells.items()} | {"format": FORMAT} | self._method

    def _key(self, row: Row) -> tuple[str, ...]:
        return tuple(row[name] for name in self._axes)

    def _save(self) -> None:
        if self.path:
            write_atomically(self.path, csv_text([self._columns, *map(self._cells, self._rows.values())]))

    def _cells(self, row: Row) -> list[str]:
        return [in_ascii(row[name]) if name == "message" else row[name] for name in self._columns]

    def _read(self, text: str) -> dict[tuple[str, ...], Row]:
        if not text.strip():
            return {}
        header, *lines = csv.reader(io.StringIO(text))
        found, due = (sorted(name for name in each if name not in _UNWRITTEN) for each in (header, self._columns))
        if "format" in found and ("uncertainty" in found) != ("uncertainty" in due):
            kind = "the equation's values" if "uncertainty" in found else "a scheme's values"
            raise InputError(f"the file holds {kind}, which do not mix with these; choose another --out or remove it")
        if "format" in found and ("solver" in found) != ("solver" in due):
            raise InputError("the file holds the values of another solver; choose another --out or remove it")
        if "uncertainty" in due and set(found) ^ set(due) == {"accuracy"}:
            raise InputError("the file holds values of another accuracy; choose another --out or remove it")
        if found != due or set(header[: len(self._axes)]) != set(self._axes):
            raise InputError("the file exists and is not a sweep over these names; choose another --out or remove it")
        # A last line that a kill cut short has lost at least its last cell, the format.
        if lines and not text.endswith("\n") and (len(lines[-1]) < len(header) or not lines[-1][-1]):
            lines.pop()
        expected, rows = self._inputs(self.points[0]), {}
        for number, cells in enumerate(lines, 2):
            if not any(cells):
                continue
            if len(cells) != len(header):
                raise InputError(f"line {number}: {len(cells)} values for {len(header)} columns")
            row = _UNWRITTEN | {name: cell.removeprefix("'") for name, cell in zip(header, cells, strict=True)}
            row |= {name: _standard(row[name]) for name in (*_KEYS, *self._axes)}
            for name in (*self._fixed, "format"):
                if row[name] != expected[name]:
                    raise InputError(
                        f"line {number} was computed with {name} = {quoted(row[name])}, not {quoted(expected[name])}; "
                        "choose another --out or remove the file"
                    )
            rows[self._key(row)] = row
        return rows


_DEFAULTS = asdict(Problem()) | asdict(Scheme())
_UNWRITTEN = {name: _cell(_DEFAULTS[name]) for name in _KEYS if feature_of(name)}


def _named(solver: OutsideSolver | None) -> str:
    """The digest keeps the rows of a solver from being resumed once its files have changed."""
    return f"{solver.digest} {solver.label(Path(os.devnull))}" if solver else ""


def _lacking(solver: OutsideSolver, point: Point) -> Collection[str]:
    with suppress(InputError):
        return solver.lacks(*from_settings(with_constants(point.settings)))
    return ()


def _standard(cell: str) -> str:
    return plain_number(cell) or (cell.lower() if cell.lower() in ("true", "false") else " ".join(cell.split()))


def _require_one_valid(points: Sequence[Point]) -> None:
    """If no point is valid, the fault lies in the options and not in a point."""
    errors = []
    for point in points:
        try:
            require_matching(*from_settings(with_constants(point.settings)))
            return
        except InputError as error:
            errors.append(error)
    raise errors[0]
