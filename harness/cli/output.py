"""What the commands print: results to standard output, progress and warnings to standard error."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import click

from harness.support.plain import strict

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_SECONDS_BETWEEN_LINES = 5
# Parts of a solution that not every method has.
_OPTIONAL = ("steps", "v_t")

Item = TypeVar("Item")


def print_json(document: Mapping[str, Any]) -> None:
    click.echo(json.dumps(strict(document), allow_nan=False))


def show(document: Mapping[str, Any], as_json: bool) -> None:
    """Print one result: as JSON, or a line for each value that is not a list."""
    for warning in document.get("warnings", ()):
        click.echo(f"warning: {warning}", err=True)
    if as_json:
        print_json(document)
        return
    scalars = {
        name: value
        for name, value in strict(document).items()
        if not isinstance(value, list) and not (value is None and name in _OPTIONAL)
    }
    print_table(
        [(name.replace("_", " ").replace("lemma 3 ", "lemma 3."), word(value)) for name, value in scalars.items()]
    )


def word(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def with_progress(items: Iterable[Item], total: int, noun: str) -> Iterator[Item]:
    """Show a bar on a terminal, and elsewhere a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, noun, total, console=Console(stderr=True), transient=True)
        return
    last = time.monotonic()
    for done, item in enumerate(items, 1):
        if done == total or time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            click.echo(f"{done} of {total} {noun}", err=True)
            last = time.monotonic()
        yield item
