"""The commands that span many problems or grids: order and sweep."""

from collections.abc import Callable
from pathlib import Path
from textwrap import fill
from typing import Any

import click

from cases import InputError
from cases.constants import listed_items
from cases.printing import word
from harness.audit.grids.names import KINDS
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import FAILED, print_json, print_table
from harness.interface.problems import checked_method
from harness.interface.studies import grid_study


@with_example("quench-vv sweep --length 2 --vary intervals=10,20,40 --out grids.csv", "quench-vv order grids.csv")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--grid", metavar="COLUMN", help="The column of grids.  [default: found by its name]")
@click.option("--grid-is", type=click.Choice(KINDS), help="What that column holds.  [default: found by its name]")
@click.option("--dimension", type=click.IntRange(1, 10), metavar="N", help="Space dimension, for a column of cells.")
@click.option("--ratio", type=float, metavar="R", help="There is no column of grids, and each row is R times finer.")
@options.sheet
@options.as_json
def order(file: Path, as_json: bool, **choices: Any) -> None:
    """Find the order of convergence in anyone's results.

    FILE is a table with a column of grids (h, dt, N, cells or the like), a column for each quantity, and three or
    more grids. It may be CSV, aligned text, Markdown, LaTeX, Tecplot or a spreadsheet.
    """
    from harness.audit.grids.table import UNUSED
    from harness.report.text import printable

    found = grid_study(file, **options.with_table(choices))
    for note in found.attrs["notes"]:
        click.echo(f"note: {note}", err=True)
    if as_json:
        print_json({"quantities": found.to_dict("index"), **found.attrs})
        return
    roles = [(printable(each["name"]), printable(each["role"])) for each in found.attrs["columns"]]
    print_table([("column", "is taken for"), *(each for each in roles if each[1] != UNUSED)])
    # The file of a sweep has some twenty such columns.
    if unused := [name for name, role in roles if role == UNUSED]:
        click.echo(fill(f"Not used: {', '.join(unused)}.", 100))
    click.echo()
    agreed = found.rates_agree.eq(True)
    found.loc[agreed, "note"] = [f"{note}; the printed rates agree".lstrip("; ") for note in found.note[agreed]]
    found = found.drop(columns=["bracket", "rates_agree"])
    formats: dict[str, Callable[[Any], str]] = {
        "order": "{:.4f}".format,
        "extrapolated": "{:.10g}".format,
        "gci": lambda share: f"{100 * share:.4g} %",
        "asymptotic": word,
    }
    text = found.assign(**{name: found[name].map(each, na_action="ignore") for name, each in formats.items()})
    header = ("quantity", "kind", "order", "extrapolated", "GCI", "asymptotic", "")
    print_table([header, *text.astype(object).fillna("-").itertuples()])


@with_example("quench-vv sweep --length 2 --vary sigma=1.8,2 --vary b=0,0.5 --out times.csv")
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=V1,V2,...",
    help="A key or a constant of your own, and its values; may be repeated.",
)
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="FILE.csv", help="Resumed if it exists.")
@click.option(
    "--quantity",
    type=click.Choice(["quenching-time", "critical-length", "critical-load"]),
    help="[default: the time if a length is given]",
)
@click.option("--latex", type=click.Path(path_type=Path), metavar="FILE.tex", help="Also write the values as LaTeX.")
@options.settings
@options.converged
@click.option("--solver", metavar="FILE.py:NAME", help="Use your own Python function (or MODULE:NAME).")
@options.own_solver
@options.jobs
@options.scheduler
@options.wait
@options.as_json
def sweep(
    vary: tuple[str, ...],
    out: Path,
    quantity: str | None,
    latex: Path | None,
    converged: bool,
    accuracy: float | None,
    solver: str | None,
    jobs: int | None,
    scheduler: str | None,
    wait: float,
    as_json: bool,
    **settings: Any,
) -> None:
    """Solve a problem for every combination of some values.

    The file gets one row for each. It holds quenching times if a length is given, and critical lengths if not.
    """
    from harness.running.parallel import Workers
    from harness.running.sweep import NOT_CONVERGED, Sweep, axes_of
    from harness.support.files import require_file, require_folder, write_atomically

    own = options.pop_own(settings)
    checked_method(converged, own["solver_command"] or solver or "fast", accuracy)
    if solver == "reference":
        raise InputError("a sweep takes the fast solver, --converged, or your own as --solver FILE.py:NAME")
    if latex:
        require_file(latex)
        require_folder(latex.parent)
        if latex.resolve() == out.resolve():
            raise InputError(f"--latex and --out are both {out}")
    varied = [(name, listed_items(values)) for name, _, values in (each.partition("=") for each in vary)]
    axes = axes_of(varied, "--vary", settings)
    with options.outside_solver(solver or "fast", own) as outside:
        sent = outside.packed() if outside and scheduler else outside
        study = Sweep(out, settings, axes, quantity, converged, sent, accuracy)
        computed = study.run(Workers.chosen(jobs, scheduler, wait, progress=True))
    if latex:
        from harness.report.sweep_table import sweep_latex

        by = outside.name if outside else "the differential equation" if converged else "the fast solver of quench-vv"
        fixed = {name: value for name, value in settings.items() if value is not None}
        write_atomically(latex, sweep_latex(study.table(), list(axes), fixed, by))
    total, failed = len(study.points), sum(row["status"] in ("error", NOT_CONVERGED) for row in study.table())
    if as_json:
        print_json({"points": total, "computed": computed, "failed": failed, "out": str(out)})
    else:
        click.echo(f"{total} points in {out}: {computed} computed, {total - computed} already there, {failed} failed")
    if failed:
        raise click.exceptions.Exit(FAILED)


COMMANDS = (order, sweep)
