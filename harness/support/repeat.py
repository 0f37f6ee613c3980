"""The command lines that repeat a result."""

import shlex
from collections.abc import Sequence

from cases import Problem, Scheme
from cases.model import to_settings


def command_line(words: str, problem: Problem, scheme: Scheme) -> str:
    """Return `quench-vv WORDS` with the options that differ from the defaults, quoted for a shell."""
    options = []
    for name, value in to_settings(problem, scheme).items():
        option = "--" + name.replace("_", "-")
        options += [option] if value is True else [option, str(value)]
    return f"quench-vv {words} {shlex.join(options)}".rstrip()


def rerun(*ids: str, options: Sequence[str] = ()) -> str:
    """Return the command that runs these cases."""
    return "quench-vv run " + shlex.join([*options, *["--"] * any(each.startswith("-") for each in ids), *ids])
