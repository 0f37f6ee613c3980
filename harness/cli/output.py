"""What the commands print: results to standard output, and warnings to standard error."""

import json
from collections.abc import Sequence

import click

from cases.printing import Printable, aligned, lines_of
from harness.support.plain import strict

# The exit status after a signal is the last of these plus its number.
FAILED, BAD_INPUT, SIGNALLED = 1, 2, 128


def print_json(document: object) -> None:
    click.echo(json.dumps(strict(document), allow_nan=False))


def show(result: Printable, as_json: bool, has_value: bool = True) -> None:
    """Print one result: as JSON, or a line for each of its single values. Without a value the command then fails."""
    for warning in getattr(result, "warnings", ()):
        click.echo(f"warning: {warning}", err=True)
    if as_json:
        print_json(result)
    else:
        click.echo(lines_of(result))
    if not has_value:
        raise click.exceptions.Exit(FAILED)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    click.echo(aligned(rows))
