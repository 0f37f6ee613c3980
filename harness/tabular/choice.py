"""Which of a file's tables is meant."""

from collections.abc import Sequence
from dataclasses import replace

from cases.errors import InputError, quoted
from harness.tabular.header import LINES_ABOVE, find_header
from harness.tabular.page import Form, Page


def _headed(page: Page, form: Form) -> Page:
    """Return the page with the index of its header, or with None if it has none of this kind."""
    if page.header is not None:
        return page if any(map(form.anchor, page.lines[page.header].cells)) else replace(page, header=None)
    top = page.lines[:LINES_ABOVE]
    found = find_header([{"": line.cells} for line in top], [False] * len(top), form)
    return replace(page, header=found.index) if found else page


def chosen_page(pages: Sequence[Page], form: Form, which: str | int | None) -> Page:
    """Return the only page with such a header, or the one that `which` names or numbers."""
    numbered = [(k, _headed(page, form)) for k, page in enumerate(pages, 1)]
    if which is not None:
        named = [(k, page) for k, page in numbered if page.name.lower() == str(which).lower()]
        if not (chosen := named or [(k, page) for k, page in numbered if str(k) == str(which)]):
            raise InputError(f"there is no table {quoted(which)}; there is {_listed(numbered) or 'none'}")
        numbered = chosen
    if not (fitting := [(k, page) for k, page in numbered if page.header is not None]):
        raise InputError(f"no header found; {form.wanted}")
    if len(fitting) > 1:
        remedy = "keep one of them" if form.inputs else "choose one with --sheet"
        raise InputError(f"{len(fitting)} tables could be meant: {_listed(fitting)}; {remedy}")
    return fitting[0][1]


def _listed(pages: Sequence[tuple[int, Page]]) -> str:
    def about(page: Page) -> str:
        return quoted(page.name) if page.name else f"{page.noun} {page.lines[0].number}" if page.lines else "empty"

    return ", ".join(f"{k} ({about(page)})" for k, page in pages[:20]) + ", …" * (len(pages) > 20)
