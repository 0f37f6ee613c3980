"""Which of a file's tables is meant."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cases.errors import InputError, quoted
from harness.tabular.header import LINES_ABOVE, find_header
from harness.tabular.page import CAPTION, Form, Page

_BY_PLACE = ". The numbers before the brackets are for --sheet"
_ROMAN = ["x" * (k // 10) + ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"][k % 10] for k in range(40)]


class NoHeader(InputError):
    """No table of the file has a header of the form that is wanted."""


def headed(page: Page, form: Form) -> Page:
    """Return the page with the index of its header, or with None if it has none of this kind."""
    if page.header is not None:
        return page if any(map(form.anchor, page.lines[page.header].cells)) else replace(page, header=None)
    top = page.lines[:LINES_ABOVE]
    found = find_header([{"": line.cells} for line in top], [False] * len(top), form)
    return replace(page, header=found.index) if found else page


def chosen_page(pages: Sequence[Page], form: Form, which: str | int | None) -> Page:
    """Return the only page with such a header, or the one that `which` gives by its name, its place or as "Table 3"."""
    placed = [(k, replace(headed(page, form), number=page.number or _printed(page))) for k, page in enumerate(pages, 1)]
    if which is not None:
        by_number, bare = str(which).lower().startswith("table "), str(which).lower().removeprefix("table ").strip()
        chosen = [(k, page) for k, page in placed if page.name.lower() in (str(which).lower(), bare)]
        if by_number and any(page.number for _, page in placed):
            chosen = [(k, page) for k, page in placed if _arabic(bare) in _numbers(page)] or chosen
        else:
            chosen = chosen or [(k, page) for k, page in placed if str(k) == bare]
        if not chosen:
            raise InputError(
                f"there is no table {quoted(bare)}; there is {_listed(placed) or 'none'}{_BY_PLACE * by_number}"
            )
        placed = chosen
    if not (fitting := [(k, page) for k, page in placed if page.header is not None]):
        raise NoHeader(f"no header found; {form.wanted}")
    if len(fitting) > 1:
        remedy = "choose one with --sheet" + ", or by its printed number with --table" * bool(fitting[0][1].number)
        remedy = "keep one of them" if form.inputs else remedy
        raise InputError(f"{len(fitting)} tables could be meant: {_listed(fitting)}; {remedy}")
    if (page := fitting[0][1]).fault:
        raise InputError(page.fault)
    return page if len(pages) > 1 else replace(page, number="")


def _printed(page: Page) -> str:
    texts = (*page.title.split("\n"), *(line.cells[0] for line in page.lines[:1] if line.cells), page.name)
    return next((found[1] for text in texts if (found := CAPTION.match(text))), "")


def _numbers(page: Page) -> tuple[str, str]:
    """Table 1b is a part of Table 1."""
    return _arabic(page.number), re.sub(r"(?<=\d)[a-z]$", "", page.number.lower())


def _arabic(number: str) -> str:
    return (
        str(_ROMAN.index(number.lower())) if number and number.lower() in _ROMAN else re.sub("[()]", "", number.lower())
    )


def _listed(pages: Sequence[tuple[int, Page]]) -> str:
    def about(page: Page) -> str:
        place = quoted(page.name) if page.name else f"{page.noun} {page.lines[0].number}" if page.lines else "empty"
        return f"Table {page.number}, " * bool(page.number) + place

    return ", ".join(f"{k} ({about(page)})" for k, page in pages[:20]) + ", …" * (len(pages) > 20)
