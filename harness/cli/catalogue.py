"""The commands that work on a catalogue of cases: init, run, list and update."""

from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.settings import to_settings
from harness.checks.table import checks_of
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import FAILED, print_json, print_table
from harness.interface import runs
from harness.running.selection import describe, selected_cases


@with_example("quench-vv run table-3 --out report")
@options.selectors
@options.cases_file
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="reports/latest",
    show_default=True,
    metavar="DIR",
    help="Folder of the report.",
)
@options.jobs
@options.scheduler
@options.wait
@click.option("--live-reference", is_flag=True, help="Recompute every reference result.")
@click.option(
    "--compare", type=click.Path(path_type=Path), metavar="FILE", help="Add what changed since this results.json."
)
@click.option("--solver", metavar="FILE.py:NAME", help="Verify this Python function (or MODULE:NAME).")
@options.own_solver
@options.judging
@options.as_json
def run(selectors: tuple[str, ...], file: Path | None, as_json: bool, **given: Any) -> None:
    """Check the cases and write the V&V report.

    A SELECTOR is a tag, such as table-3, or a glob on ids. Without one, every case runs. With --solver or
    --solver-command, the checks are those of your own solver.
    """
    results = runs.run(*selectors, cases=file, progress=True, **given)
    if as_json:
        print_json({"summary": results.summary, "report": results.report})
    else:
        click.echo(results)
    if not results.green:
        raise click.exceptions.Exit(FAILED)


@with_example("quench-vv list 'table-8_sigma1.7*'", name="list")
@options.selectors
@options.cases_file
@options.as_json
def list_cases(selectors: tuple[str, ...], file: Path | None, as_json: bool) -> None:
    """List the cases.

    A SELECTOR is a tag, such as table-3, or a glob on ids. Without --cases, the cases are the shipped ones.
    """
    _, cases = selected_cases(file, selectors)
    if as_json:
        print_json({"cases": [vars(describe(case)) | {"checks": checks_of(case)} for case in cases]})
        return
    rows = []
    for case in cases:
        inputs = " ".join(f"{name}={value}" for name, value in to_settings(case.problem, case.scheme).items())
        rows.append((case.id, ",".join(case.tags), inputs if len(inputs) <= 90 else inputs[:89] + "…"))
    print_table([("id", "tags", "inputs that are not the defaults"), *rows])


@with_example("quench-vv init mine", "quench-vv update classical --cases mine/cases.csv --reason 'First results'")
@options.selectors
@options.cases_file
@click.option("--reason", metavar="TEXT", help="Why the tables change. Required, except with --dry-run.")
@options.any_solver
@options.own_solver
@options.judging
@click.option("--dry-run", is_flag=True, help="Show what would change and write nothing.")
@options.jobs
@options.as_json
def update(
    selectors: tuple[str, ...],
    file: Path | None,
    reason: str | None,
    solver: str,
    dry_run: bool,
    jobs: int | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Show changes to the stored tables, then write them.

    A case that fails a check keeps its table, and published values are never touched. Your own solver has tables
    of its own, and is checked with the options that you give, as in `run`.
    """
    if not dry_run and not (reason or "").strip():
        raise InputError("--reason is required: say why the stored tables change")
    catalogue, cases = selected_cases(file, selectors)
    from harness.running.parallel import Workers
    from harness.running.runner import job_for, store_of
    from harness.running.update import lost_proposal, propose
    from harness.store.updating import DECLINED, Proposal, require_updatable

    with options.outside_solver(solver, given) as outside:
        if not (dry_run or outside):
            require_updatable(catalogue)
        tasks = [
            (solver, job_for(catalogue, case, outside=outside)) for case in (outside.takes(cases) if outside else cases)
        ]
        finished = Workers(jobs, progress=True).map(propose, tasks, lost_proposal, "cases")
        proposals = dict.fromkeys(cases, Proposal(state=DECLINED)) | {job.case: each for (_, job), each in finished}
    declined = [case.id for case in cases if proposals[case].state == DECLINED]
    records = {case: record for case in cases if (record := proposals[case].record)}
    refused = {case.id: proposals[case].refusals for case in cases if proposals[case].refusals}
    changes = [
        {
            "case": case.id,
            "table": proposals[case].state,
            "quantity": item.name,
            "old": item.expected,
            "new": item.computed,
            "change": item.size,
        }
        for case in records
        for item in proposals[case].changes
    ]
    if not as_json:
        _print_changes(changes, refused)
        if refused and outside and not outside.own_scheme:
            click.echo("It was held to the paper's scheme. If it has one of its own, add --own-scheme.")
    if records and not dry_run:
        store, name = store_of(catalogue, outside, solver)
        store.write(name, records, (reason or "").strip())
    if as_json:
        print_json(
            {
                "updated": [case.id for case in records],
                "changes": changes,
                "refused": refused,
                "dry_run": dry_run,
                "declined": declined,
            }
        )
    else:
        done = "would be written" if dry_run else "written"
        unchanged, rest = len(cases) - len(records) - len(refused) - len(declined), f", {len(declined)} declined"
        click.echo(f"{len(records)} {done}, {unchanged} unchanged, {len(refused)} refused{rest * bool(declined)}")
    if refused or len(declined) == len(cases):
        raise click.exceptions.Exit(FAILED)


def _print_changes(changes: list[dict[str, Any]], refused: dict[str, tuple[str, ...]]) -> None:
    rows = [
        (
            row["case"],
            row["table"].replace("current", "moved"),
            row["quantity"],
            row["old"] or "-",
            row["new"] or "-",
            f"{row['change']:.2e}".replace("inf", "-"),
        )
        for row in changes
    ]
    if rows:
        print_table([("case", "table", "quantity", "old", "new", "change"), *rows])
    for case, reasons in refused.items():
        click.echo(f"refused: {case} does not pass its checks, and an update cannot change that: {reasons[0]}")


@with_example("quench-vv init mine")
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@options.as_json
def init(folder: Path, as_json: bool) -> None:
    """Write a starter project for verifying a solver.

    DIR gets a working solver, its cases, its tests and a README. No file is replaced.
    """
    from harness.starter import NAMES, write_starter

    write_starter(folder)
    if as_json:
        print_json({"folder": str(folder), "files": NAMES})
    else:
        click.echo(f"Wrote {', '.join(NAMES)} in {folder}. Run pytest there, and read README.md for the next steps.")


COMMANDS = (init, run, list_cases, update)
