"""The commands that span many problems or grids: order and sweep."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli import options
from harness.cli.output import FAILED, print_json, print_table, with_progress, word


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--dimension", type=click.IntRange(1, 10), metavar="N", help="Space dimension, for a column of cells.")
@options.as_json
def order(file: Path, dimension: int | None, as_json: bool) -> None:
    """Study the convergence of anyone's results.

    FILE is a table with a column h, intervals or cells, a column for each quantity, and three or more grids.
    """
    from harness.audit.grid_file import read_grids
    from harness.continuum.grid_study import study

    studies = {name: study(*grids) for name, grids in read_grids(file, dimension).items()}
    if as_json:
        print_json({"quantities": {name: asdict(each) for name, each in studies.items()}})
        return
    rows = [
        (
            name,
            each.kind,
            "-" if each.order is None else f"{each.order:.4f}",
            "-" if each.extrapolated is None else f"{each.extrapolated:.10g}",
            "-" if each.gci is None else f"{100 * each.gci:.4g} %",
            "-" if each.asymptotic is None else word(each.asymptotic),
            each.note,
        )
        for name, each in studies.items()
    ]
    print_table([("quantity", "kind", "order", "extrapolated", "GCI", "asymptotic", ""), *rows])


@click.command()
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=V1,V2,...",
    help="A parameter and its values; may be repeated.",
)
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="FILE.csv", help="Resumed if it exists.")
@click.option(
    "--quantity",
    type=click.Choice(["quenching-time", "critical-length"]),
    help="[default: the time if a length is given]",
)
@options.settings
@options.jobs
@options.scheduler
@options.as_json
def sweep(
    vary: tuple[str, ...],
    out: Path,
    quantity: str | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Run a grid of parameters, a row a point."""
    from harness.running.parallel import Workers
    from harness.running.sweep import Sweep, failed_point, parse_axes, solve_point

    study = Sweep(out, settings, parse_axes(vary), quantity)
    pending = study.pending()
    for point, row in with_progress(
        Workers(jobs, scheduler).map(solve_point, pending, failed_point), len(pending), "points"
    ):
        study.add(point, row)
    study.finish()
    total, failed = len(study.points), study.failed()
    if as_json:
        print_json({"points": total, "computed": len(pending), "failed": failed, "out": str(out)})
    else:
        click.echo(
            f"{total} points in {out}: {len(pending)} computed, {total - len(pending)} already there, {failed} failed"
        )
    if failed:
        raise click.exceptions.Exit(FAILED)


COMMANDS = (order, sweep)
