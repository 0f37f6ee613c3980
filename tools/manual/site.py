"""A Sphinx extension that adds what only the site has, so that the pages stay plain Markdown for a code host.

It makes the navigation from the README's table of pages, writes the reference where a page has a marker, shows the
scripts of the gallery, and typesets mathematics as MathML, which needs no script and no network.
"""

import inspect
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from docutils import nodes
from math_core import LatexError, LatexToMathML
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util import logging

from harness.cli import command
from harness.cli.help import OWN, Command
from tools.manual.interface import FUNCTIONS, INPUTS, RESULTS

_ROW = re.compile(r"^\| \*\*(.+?)\*\* \|(.*)\|$", re.MULTILINE)
_SCRIPT = re.compile(r"^The script is \[`[\w./]+`\]\((\S+\.py)\)\.$", re.MULTILINE)


def contents(readme: str) -> dict[str, list[str]]:
    """Return the pages of each kind, from the table under the README's heading "Manual"."""
    rows = _ROW.findall(readme.partition("\n## Manual\n")[2])
    return {kind: re.findall(r"\]\(([\w/.-]+\.md)\)", links) for kind, links in rows}


def _directive(name: str, argument: str, *lines: str) -> str:
    return "\n".join(["", f"```{{{name}}} {argument}", *lines, "```", ""])


def _plain(text: str) -> str:
    """Return the words of a help text as Markdown that means just those words."""
    return re.sub(r"--[\w-]+|[*_|<\[]", lambda each: f"`{each[0]}`" if each[0][1:] else f"\\{each[0]}", text)


def _options(records: list[tuple[str, str]]) -> str:
    rows = ("| `{}` | {} |".format(flags.replace("|", "\\|"), _plain(text)) for flags, text in records)
    return "\n".join(["| option | meaning |", "|---|---|", *rows])


def _commands() -> Iterator[str]:
    """Yield a section for each command. The options of a problem and a scheme have one section for them all."""
    root = click.Context(command, info_name="quench-vv")
    shared: dict[str, list[tuple[str, str]]] = {}
    for name in command.list_commands(root):
        each = command.get_command(root, name)
        assert isinstance(each, Command)
        context = click.Context(each, root, name)
        sections = each.sections(context)
        usage = " ".join([context.command_path, *each.collect_usage_pieces(context)])
        yield from (f"## quench-vv {name}", f"`{usage}`", _plain(inspect.cleandoc(each.help or "")))
        yield from (f"```sh\n{each.example}\n```", _options(sections.pop(OWN)))
        if links := [f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})" for heading in sections]:
            yield f"It also takes the {' and the '.join(links)}."
        shared |= sections
    for heading, records in shared.items():
        yield from (f"## {heading}", _options(records))


def _python() -> Iterator[str]:
    yield from ("## Functions", *(_directive("eval-rst", "", f".. autofunction:: {name}") for name in FUNCTIONS))
    # Nobody calls the class of a result, so its arguments are not shown.
    for heading, classes, arguments in (("Inputs", INPUTS, ""), ("Results", RESULTS, "()")):
        yield f"## {heading}"
        for name, members in classes.items():
            listed = [f"   :members: {', '.join(members)}"] * bool(members)
            yield _directive("eval-rst", "", f".. autoclass:: {name}{arguments}", *listed)


def _complete(app: Sphinx, name: str, source: list[str]) -> None:
    for marker, sections in (("<!-- every command -->", _commands), ("<!-- every function -->", _python)):
        if marker in source[0]:
            source[0] = source[0].replace(marker, "\n\n".join(sections()))
    source[0] = _SCRIPT.sub(lambda link: link[0] + "\n" + _directive("literalinclude", link[1]), source[0])
    if name == app.config.root_doc:
        for kind, pages in contents(source[0]).items():
            source[0] += _directive("toctree", "", ":hidden:", f":caption: {kind}", "", *pages)
    elif not name.startswith("docs/"):
        # The notes beside the code are reached by links alone.
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def _typeset(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    try:
        markup = LatexToMathML(fancy_error=False).convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        logging.getLogger(__name__).warning("the formula %s is broken: %s", node.astext(), error, location=node)
        raise nodes.SkipNode from None
    writer.body.append(f'<div class="formula">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
