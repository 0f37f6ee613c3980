"""Filling a template. In a page, all text is escaped, and only a `Maths` has its formulas set."""

import base64
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, PrefixLoader, StrictUndefined

from harness.report import text
from harness.report.maths import Maths
from harness.support.files import safe_name
from harness.support.groups import grouped
from harness.support.words import symbol


def render(package: str, name: str, view: Mapping[str, object]) -> str:
    environment = Environment(
        loader=PrefixLoader({each: PackageLoader(each) for each in ("harness.report", package)}),
        autoescape=name.endswith(".html"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "figure": text.figure,
        "maths": Maths,
        "plain": text.printable,
        "md": text.markdown,
        "code": text.code_span,
        "anchor": safe_name,
        "sign": text.SIGNS.get,
        "symbol": symbol,
        "established": text.established,
        "grouped": grouped,
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    return environment.get_template(f"{package}/{name}.j2").render(view)
