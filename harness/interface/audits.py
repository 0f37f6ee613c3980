"""Auditing somebody's table of printed values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases import InputError
from cases.constants import Constants, own_names
from cases.entries import setting_name
from cases.errors import require_known
from cases.expression import NAME, PARAMETERS_IN_Y
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.settings import constants_in, from_settings
from harness.interface.studies import source_of
from harness.support.files import require_folder, require_kept
from harness.support.progress import ticker
from harness.support.words import flag, listed

if TYPE_CHECKING:
    import pandas as pd

    from harness.results.audit import Findings


@dataclass(frozen=True, repr=False, eq=False)
class Audit:
    """The verdicts on a printed table. Printing it gives the equation that was assumed, and the summary.

    Attributes
    ----------
    rows : DataFrame
        A row for each printed value, with its parameters, the `converged` value, its `uncertainty`, the
        `relative_error`, the `right_digits`, the `verdict` and a `note`.
    summary : str
        The findings in a few sentences.
    notes : list of str
        What was guessed in reading the table, and what was not used.
    reading : dict
        What the table was read as: its `place`, `title`, `equations` and `columns`.
    series : list of dict
        A summary of each author's values.
    searches : list of dict or None
        With `identify`, the result of the search for each series.
    method, runners_up
        The method that the first search names, or None, and its next three candidates.
    report : Path or None
        The page that was written.

    Examples
    --------
    >>> import harness
    >>> import pandas as pd
    >>> harness.audit(pd.DataFrame({"a": [2], "T": ["0.779"]}), jobs=1)
    Read as v_t = v_xx + (1 - v)^-1 on the interval 0 < x < 2, where v = 0 at both ends.
    1 printed value: 1 right in every digit. In them 3 digits are right, and the largest error is 0.013 %.
    """

    rows: pd.DataFrame
    summary: str
    notes: list[str]
    method: dict[str, Any] | None = None
    runners_up: list[dict[str, Any]] | None = None
    searches: list[dict[str, Any]] | None = None
    report: Path | None = None
    reading: dict[str, Any] | None = None
    series: list[dict[str, Any]] | None = None

    def __repr__(self) -> str:
        equations = (each for each in (self.reading or {}).get("equations", ()) if each["used"])
        read = ("Read as {equation} on {domain}, where {ends}.".format(**each) for each in equations)
        return "\n".join([*read, self.summary, *(each["finding"] for each in self.searches or ())])


def audit(
    table: str | Path | pd.DataFrame,
    identify: bool = False,
    *,
    out: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    across: str | None = None,
    fill_down: bool = False,
    sheet: str | int | None = None,
    ignore: str | Sequence[str] = (),
    jobs: int | None = None,
    progress: bool = False,
    **settings: Any,
) -> Audit:
    """Judge printed times, critical lengths or critical loads against the differential equation's own values.

    Parameters
    ----------
    table : str, Path or DataFrame
        The printed table. A float has lost its trailing zeros, so give the values of a DataFrame as text.
    identify : bool
        Also search for the method that gives the printed digits.
    out : str or Path, optional
        A folder for `index.html`, `audit.json` and `audit.tex`.
    columns : dict, optional
        What names in the table mean, as in `{"α": "sigma", "Present": "T"}`.
    across : str, optional
        The parameter whose values stand in the header.
    fill_down : bool
        An empty cell of a parameter repeats the one above it, and does not stand for the default.
    sheet : str or int, optional
        Which of the tables in a file: a sheet, a label, a zone, its place, or "Table 3" for a printed number.
    ignore : str or list of str
        Words of the caption or the notes that are not about the values.
    jobs : int, optional
        The number of local processes. By default there is one for each core.
    progress : bool
        Whether to show progress on standard error.
    **settings
        Keys of the problem that the table leaves out, and keys of the scheme that `identify` need not search for.

    Returns
    -------
    Audit
        Compare its `reading` with the paper before you trust its verdicts.

    Examples
    --------
    >>> import harness
    >>> import pandas as pd
    >>> found = harness.audit(pd.DataFrame({"b": [0, 0.4], "a*": ["1.3047", "1.1614"]}), sigma=1.8, jobs=1)
    >>> found.rows[["b", "printed", "converged", "right_digits", "verdict"]]
         b  printed  converged  right_digits  verdict
    0  0.0   1.3047   1.304586             4  inexact
    1  0.4   1.1614   1.101828             1  inexact
    """
    import pandas as pd

    options = {
        "across": across,
        "fill_down": fill_down,
        "sheet": sheet,
        "ignore": [ignore] if isinstance(ignore, str) else list(map(str, ignore)),
    }
    findings, report = findings_of(table, identify, out, jobs, progress, settings, columns, **options)
    document = findings.as_json()
    numbers = ("printed", "converged", "uncertainty", "relative_error", "suggested", "by_method")
    kinds = dict.fromkeys(numbers, "float") | dict.fromkeys(("digits", "right_digits"), "Int64")
    return Audit(pd.DataFrame(document.pop("rows")).astype(kinds), **document, report=report)


def findings_of(
    table: object,
    identify: bool,
    out: str | Path | None,
    jobs: int | None,
    progress: bool,
    settings: Mapping[str, Any],
    columns: Mapping[str, str] | None,
    **options: Any,
) -> tuple[Findings, Path | None]:
    """Return the findings, and the path of the page if one is written."""
    from harness.audit.auditing import searched, values_of
    from harness.audit.identify.runs import Runs
    from harness.audit.printed.reading import Options, read_entries
    from harness.audit.summaries import summarised
    from harness.results.audit import Findings
    from harness.running.parallel import Workers

    source, workers = source_of(table), Workers(jobs, progress=progress)
    settings = _checked(settings)
    entries, notes, reading = read_entries(source, Options(settings, _meanings(columns), **options))
    if not identify and (idle := [flag(key) for key in settings if key in SCHEME_KEYS]):
        notes.append(f"without --identify there is no use for {listed(idle)}")
    if out is not None:
        from harness.report.audit.page import FILES

        require_kept(source, Path(out), FILES)
        require_folder(Path(out))
    searches = None
    with workers.kept() as kept:
        entries, values, settled = values_of(entries, partial(kept.map, noun="problems"))
        if identify:
            tick, quiet = ticker("runs in the search for the method", progress), replace(kept, progress=False)
            runs = Runs(lambda *work: map(tick, quiet.map(*work)))
            searches, values = searched(entries, values, runs)
    name = source.name if isinstance(source, Path) else "a DataFrame"
    summary, series = summarised(values)
    findings = Findings(name, values, summary, [*notes, *settled], reading, series, searches)
    if out is None:
        return findings, None
    from harness.report.audit.page import write_audit

    return findings, write_audit(findings, Path(out))


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse a bad option at once, and not in every row. An expression may use a parameter that the table gives."""
    given = {setting_name(key): value for key, value in settings.items() if value is not None}
    require_known("setting", given, PROBLEM_KEYS + SCHEME_KEYS)
    if "until" in given:
        raise InputError("until has no meaning in an audit: every run goes to its end")
    alone = {key: value for key, value in given.items() if key not in ("length", "adaptive")}
    # The table may give the aspect and the user's constants. A value that uses one is left to the rows.
    open_names = constants_in(given) - Constants(given.get("let")).written.keys()
    if not any(open_names & own_names([value]) for value in given.values()):
        in_y = any(
            key.endswith("_y") or {"y", *PARAMETERS_IN_Y} & {*NAME.findall(str(value))} for key, value in alone.items()
        )
        from_settings({"aspect": 1 if in_y else None, "reaction": 0 if "kappa" in alone else None} | alone)
        from_settings({"length": given.get("length"), "let": given.get("let")})
    return given


def _meanings(columns: Mapping[str, str] | None) -> dict[str, str]:
    if not isinstance(columns or {}, Mapping):
        raise InputError('columns must map names to their meanings, as in columns={"α": "sigma"}')
    return {str(name).strip(): str(meant).strip() for name, meant in (columns or {}).items()}
