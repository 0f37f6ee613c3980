"""The layout of `--help`: a command's own options, then those of the problem and the scheme, and last an example."""

from collections.abc import Callable
from typing import Any

import click

from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS

OWN, PROBLEM, SCHEME = "Options", "Options of the problem", "Options of the scheme"


class Command(click.Command):
    """A command with an `example`, which is a few lines for a shell that run in an empty folder."""

    def __init__(self, *arguments: Any, example: str, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.example = example

    def sections(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """Return the flags and the help of each option, under its heading."""
        found: dict[str, list[tuple[str, str]]] = {OWN: [], PROBLEM: [], SCHEME: []}
        for each in self.get_params(ctx):
            if isinstance(each, click.Option) and (record := each.get_help_record(ctx)):
                heading = PROBLEM if each.name in PROBLEM_KEYS else SCHEME if each.name in SCHEME_KEYS else OWN
                found[heading].append(record)
        return {heading: records for heading, records in found.items() if records}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            # A command that is wrapped could not be pasted.
            formatter.write("".join(f"  {line}\n" for line in self.example.split("\n")))


def with_example(*lines: str, name: str | None = None) -> Callable[[Callable[..., Any]], Command]:
    """Make a function a command, whose help ends with these lines."""
    return click.command(name, cls=Command, example="\n".join(lines))
