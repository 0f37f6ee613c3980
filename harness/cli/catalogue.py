"""The commands that work on a catalogue of cases: run, list and update."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.model import to_settings
from harness.checks.needs import checks_of
from harness.cli import options
from harness.cli.output import FAILED, print_json, print_table, with_progress
from harness.results.document import Document
from harness.results.result import FAILING
from harness.running import extension
from harness.running.selection import selected_cases

_FAILURES_SHOWN = 20


@click.command()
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
@click.option("--live-reference", is_flag=True, help="Recompute every reference result.")
@click.option(
    "--compare",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Add what changed since this results.json.",
)
@click.option("--solver", "function", metavar="FILE.py:NAME", help="Verify this Python function (or MODULE:NAME).")
@click.option("--solver-command", "program", metavar="CMD", help="Verify this program, which speaks JSON.")
@click.option("--own-scheme", is_flag=True, help="Hold that solver to the equation only, not to the paper's scheme.")
@click.option("--supports", multiple=True, metavar="KEY,...", help="Newer keys that the solver understands: stepping.")
@click.option(
    "--timeout",
    type=click.FloatRange(0.001, 1e6),
    default=120.0,
    show_default=True,
    metavar="SECONDS",
    help="Limit on one of its solves.",
)
@options.as_json
def run(selectors: tuple[str, ...], file: Path | None, out: Path, as_json: bool, **given: Any) -> None:
    """Check the cases and write the V&V report.

    A SELECTOR is a tag, such as table-3, or a glob on ids. Without one, every case runs.
    """
    catalogue, cases = selected_cases(file, selectors)
    from harness.outside.solver import OutsideSolver, supported_keys
    from harness.report import writing
    from harness.report.content import content_of
    from harness.results import changes, saved
    from harness.running import main_job
    from harness.running.parallel import Workers
    from harness.support.files import require_folder

    outside = None
    if given["function"] is not None or given["program"] is not None:
        supports = supported_keys(given["supports"])
        outside = OutsideSolver(given["function"], given["program"], given["own_scheme"], given["timeout"], supports)
        outside.require_usable()
    elif given["own_scheme"] or given["supports"]:
        raise InputError(f"--{'own-scheme' if given['own_scheme'] else 'supports'} needs --solver or --solver-command")
    taken = outside.takes(cases) if outside else cases
    earlier = saved.read_document(given["compare"]) if given["compare"] else None
    require_folder(out)
    plan = main_job.Plan(catalogue, taken, given["live_reference"], outside, len(cases) - len(taken))
    tasks = plan.tasks()
    finished = Workers(given["jobs"], given["scheduler"]).map(main_job.perform, tasks, main_job.lost)
    document = plan.document({each.case: each for _, each in with_progress(finished, len(tasks), "cases and studies")})
    if earlier is not None:
        document = replace(document, changes=changes.between(earlier, document))
    paper = extension.paper(bool(document.claims))
    writing.write_report(document, paper.content(document) if paper else content_of(document), out)
    if as_json:
        print_json({"summary": saved.summary_as_json(document.summary), "report": str(out / "index.html")})
    else:
        _print_summary(document, out)
    if not document.summary.green:
        raise click.exceptions.Exit(FAILED)


def _print_summary(document: Document, out: Path) -> None:
    failures = [row for row in document.checks if row.status in FAILING]
    for row in failures[:_FAILURES_SHOWN]:
        click.echo(f"{row.status}: {row.case}: {row.check}, {row.quantity}: {row.message}")
    if len(failures) > _FAILURES_SHOWN:
        click.echo(f"and {len(failures) - _FAILURES_SHOWN} more, in the report")
    summary = document.summary
    if paper := extension.paper(bool(summary.digits)):
        click.echo(paper.headline(summary))
    for count in summary.reproductions().values():
        click.echo(f"Reproduced: {count}")
    if verdicts := ", ".join(f"{count} {verdict}" for verdict, count in summary.verdicts.items() if count):
        click.echo(f"Claims: {verdicts}")
    click.echo(f"Software checks. {summary.headline}")
    click.echo(f"Report: {out / 'index.html'}")


@click.command("list")
@options.selectors
@options.cases_file
@options.as_json
def list_cases(selectors: tuple[str, ...], file: Path | None, as_json: bool) -> None:
    """List the cases."""
    _, cases = selected_cases(file, selectors)
    if as_json:
        from harness.running.selection import describe

        print_json({"cases": [vars(describe(case)) | {"checks": checks_of(case)} for case in cases]})
        return
    rows = []
    for case in cases:
        inputs = " ".join(f"{name}={value}" for name, value in to_settings(case.problem, case.scheme).items())
        rows.append((case.id, ",".join(case.tags), inputs if len(inputs) <= 90 else inputs[:89] + "…"))
    print_table([("id", "tags", "inputs that are not the defaults"), *rows])


@click.command()
@options.selectors
@options.cases_file
@click.option("--reason", metavar="TEXT", help="Why the tables change. Required, except with --dry-run.")
@options.solver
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
) -> None:
    """Show changes to the stored tables, then write them.

    A case that fails a check keeps its table, and published values are never touched.
    """
    if not dry_run and not (reason or "").strip():
        raise InputError("--reason is required: say why the stored tables change")
    catalogue, cases = selected_cases(file, selectors)
    from harness.running.parallel import Workers
    from harness.running.runner import job_for
    from harness.running.update import lost_proposal, propose, require_updatable
    from harness.store.tables import Store

    if not dry_run:
        require_updatable(catalogue)
    tasks = [(solver, job_for(catalogue, case)) for case in cases]
    finished = with_progress(Workers(jobs).map(propose, tasks, lost_proposal), len(tasks), "cases")
    proposals = {job.case: proposal for (_, job), proposal in finished}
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
    if records and not dry_run:
        Store(catalogue.tables).write(solver, records, (reason or "").strip())
    if as_json:
        print_json(
            {
                "updated": [case.id for case in records],
                "changes": changes,
                "refused": refused,
                "dry_run": dry_run,
            }
        )
    else:
        done = "would be written" if dry_run else "written"
        click.echo(
            f"{len(records)} {done}, {len(cases) - len(records) - len(refused)} unchanged, {len(refused)} refused"
        )
    if refused:
        raise click.exceptions.Exit(FAILED)


def _print_changes(changes: list[dict[str, Any]], refused: dict[str, tuple[str, ...]]) -> None:
    rows = [
        (
            row["case"],
            row["table"],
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


COMMANDS = (run, list_cases, update)
