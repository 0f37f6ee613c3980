"""The command that judges somebody's printed values."""

from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.errors import quoted
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import FAILED, print_json, print_table
from harness.interface.audits import findings_of
from harness.results.audit import Findings


@with_example("printf 'a,T\\n2,0.779\\n3,0.5466\\n' > times.csv", "quench-vv audit times.csv --theta 1")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--identify", is_flag=True, help="Search for the method that gives the printed digits.")
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a page and a LaTeX table here.")
@click.option(
    "--column",
    multiple=True,
    metavar="NAME=MEANING",
    help="What a name means: a key, T, a*, lambda*, a power such as a*^2 or length/2, or skip; repeatable.",
)
@click.option("--across", metavar="KEY", help="The parameter whose values stand in the header.")
@click.option("--fill-down", is_flag=True, help="An empty cell of a parameter repeats the one above it.")
@click.option("--ignore", multiple=True, metavar="TEXT", help="Words near the table that are not about it; repeatable.")
@options.sheet
@options.settings
@options.jobs
@options.as_json
def audit(
    file: Path, identify: bool, out: Path | None, column: tuple[str, ...], jobs: int | None, as_json: bool, **rest: Any
) -> None:
    """Judge the values that a paper prints in a table.

    FILE holds times, critical lengths or critical loads: one in each row, or with one parameter down and another
    across. It may be CSV, aligned text, Markdown, LaTeX, Tecplot or a spreadsheet. Problem options give what it
    leaves out, and scheme options fix what --identify would search for.

    The exit status is 0 whatever is found, and 1 if a failed computation left nothing to judge.
    """
    for each in (each for each in column if "=" not in each):
        raise InputError(f"--column is {quoted(each)}; write NAME=MEANING, as in --column alpha=sigma")
    rest = options.with_table(rest)
    reading = {name: rest.pop(name) for name in ("across", "fill_down", "sheet", "ignore")}
    columns = dict(each.rpartition("=")[::2] for each in column)
    findings, page = findings_of(file, identify, out, jobs, True, rest, columns, **reading)
    for note in findings.notes:
        click.echo(f"note: {note}", err=True)
    if as_json:
        print_json(findings.as_json() | {"report": page and str(page)})
    else:
        _print_findings(findings, page)
    if findings.computed_nothing:
        raise click.exceptions.Exit(FAILED)


def _print_findings(findings: Findings, page: Path | None) -> None:
    from harness.report.audit.table import problems_in_words, remarks, roles_of, table_of
    from harness.report.text import printable

    table, shared = table_of(findings.values)
    print_table([(lead, printable(text)) for lead, text in problems_in_words(findings.reading)])
    for each in (roles_of(findings.reading), table):
        click.echo()
        print_table([[printable(str(cell)) for cell in row] for row in (each.header, *each.rows)])
    lines = [f"In every row {shared}."] * bool(shared) + [" ".join(each) for each in remarks(findings.values)]
    lines += findings.summary.split("\n")
    for search in findings.searches or ():
        lines += ["", f"{search.series}: " * bool(search.series) + search.finding]
        lines += [f"  {each.matched} of {each.of}: {each.description}" for each in search.runners_up]
    for line in lines + [f"Report: {page}"] * bool(page):
        click.echo(printable(line))


COMMANDS = (audit,)
