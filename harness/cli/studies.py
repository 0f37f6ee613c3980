"""The commands that span many problems or grids: order, sweep, search and benchmark."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from cases import InputError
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


@click.command()
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--trials", type=click.IntRange(1, 1_000_000), default=1500, show_default=True)
@options.as_json
def search(seed: int, trials: int, as_json: bool) -> None:
    """Find, shrink and certify counterexamples to section 3."""
    from harness.paper.studies.search import search as run_search

    done = run_search(seed, trials, lambda draws: with_progress(draws, trials, "problems"))
    if as_json:
        print_json(asdict(done))
        return
    print_table(
        [
            ("claim", "tested", "violated"),
            *((name, str(count), str(done.violated[name])) for name, count in done.tested.items()),
        ]
    )
    for find in done.finds:
        click.echo(
            f"\n{find.claim}, {find.regime}, {'certified' if find.certified else 'NOT certified'}:\n  {find.command}"
        )


@click.command()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FILE.csv",
    help="[default: the table shipped with the project]",
)
@options.jobs
def benchmark(out: Path | None, jobs: int | None) -> None:
    """Recompute the converged a* and T of the paper's cases."""
    from harness.continuum import stored
    from harness.paper import benchmark as table
    from harness.running.parallel import Workers
    from harness.support.environment import is_checkout
    from harness.support.files import require_folder, write_atomically

    if out is None and not is_checkout():
        raise InputError("the shipped table belongs to the installation; give --out FILE.csv")
    path = out or stored.PATH
    require_folder(path.parent)
    points = table.points()
    values = dict(with_progress(Workers(jobs).map(table.converge, points, table.lost_point), len(points), "values"))
    write_atomically(path, table.render(values))
    click.echo(f"Benchmark table: {path}")


COMMANDS = (order, sweep, search, benchmark)
