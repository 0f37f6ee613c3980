"""The command lines that repeat a result."""

import os
import re
import shlex
from collections.abc import Sequence

from cases import Problem, Scheme
from cases.constants import as_written
from cases.expression import CRITICAL
from cases.settings import to_settings
from harness.support.words import flag


def joined(words: Sequence[str], windows: bool = os.name == "nt") -> str:
    """Return the words as a line that a POSIX shell and cmd.exe read alike, or if there is none, as one for ours."""
    return " ".join(_quoted(word, windows) for word in words)


def _quoted(word: str, windows: bool) -> str:
    if re.fullmatch(r"[\w@+=:,./-]+", word, re.ASCII):
        return word
    if not re.search(r'["$`\\!%\n]', word):
        return f'"{word}"'
    if not windows:
        return shlex.quote(word)
    # Backslashes count double before a quote, a quote is doubled, and % is inert only after a caret outside quotes.
    parts = (re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""') for part in word.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts)


def command_line(words: str, problem: Problem, scheme: Scheme) -> str:
    """Return `quench-vv WORDS` with the options that differ from the defaults, quoted for a shell."""
    options = []
    for name, value in to_settings(problem, scheme, with_idle=True).items():
        if value == CRITICAL and words == "critical-load":
            continue
        option = flag(name)
        options += [option] if value is True else [option, as_written(value)]
    return f"quench-vv {words} {joined(options)}".rstrip()


def rerun(*ids: str, options: Sequence[str] = ()) -> str:
    """Return the command that runs these cases."""
    return "quench-vv run " + joined([*options, *["--"] * any(each.startswith("-") for each in ids), *ids])
