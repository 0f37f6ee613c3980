"""Footnotes, and their marks in the cells. A raised number may be a mark or a power, and its column decides."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from unicodedata import normalize

from cases.markup import from_latex
from harness.tabular.numbers import any_datum, datum
from harness.tabular.page import Cell, marks_of

_SURE = re.compile(r" ?\[\^([^\]]*)\]:?")
_SMALL = "ᵃᵇᶜᵈᵉᶠᵍʰ"
_AFTER_A_NUMBER = re.compile(rf"(?<=[\d)π]) ?(?:\^?\(?([*†‡§¶]+|(?<=[(^])[a-z](?:, ?[a-z])*|[{_SMALL}])\)?|(\[\d+\]))$")
_RAISED = re.compile(r"(.*?[\d)])(?:\^\(?(\d\d?)\)?|([¹²³⁴-⁹]))\)?")
_OPENING = re.compile(
    rf"\[\^([^\]]*)\]:?|\^?([*†‡§¶]+)|\^\(([*†‡§¶]+)\)|\^\(?(\w)\)?|([¹²³⁴-⁹{_SMALL}])|\(?([a-z\d])\) "
)


def footnotes_in(texts: Iterable[str]) -> list[tuple[str | None, str]]:
    """Return each note with its mark, which is None for a note on the whole table."""
    pieces = (
        each
        for text in dict.fromkeys(texts)
        for each in re.split(r"(?<=[.;]) (?=\^\(?[\w*†‡§¶]|[†‡§¹²³])", from_latex(text))
    )
    found = ((_OPENING.match(piece), piece) for piece in pieces if re.search(r"[^\W\d]", piece))
    return [
        (normalize("NFKC", m[m.lastindex or 0]), text[m.end() :].strip()) if m else (None, text) for m, text in found
    ]


def _with_marks(cell: str, text: str, marks: Iterable[str]) -> Cell:
    return Cell(text, (*marks_of(cell), *(normalize("NFKC", each).strip() for each in marks)))


def unmarked(cell: str, is_result: bool) -> str:
    """Take off the marks that can be nothing else."""
    if marks := _SURE.findall(cell):
        cell = _with_marks(cell, _SURE.sub("", cell), marks)
    if is_result and re.match(r"[-+−≈ ]*[\d.π]", cell) and (found := _AFTER_A_NUMBER.search(cell[:200])):
        return _with_marks(cell, cell[: found.start()], (found[1] or found[2]).split(","))
    return cell


def without_raised_marks(cells: Sequence[str], notes: Collection[str | None]) -> list[str]:
    """A power shares its base with another cell. If no footnote has its mark, it may be whole or fill its column."""
    split = [_RAISED.fullmatch(cell[:200]) if "×" not in cell or datum(cell) is None else None for cell in cells]
    bases = Counter(each[1] if each else cell for each, cell in zip(split, cells, strict=True))
    is_full, found = sum(map(bool, split)) == sum(bool(re.search(r"\d", cell)) for cell in cells), list(cells)
    for k, each in enumerate(split):
        if each and any_datum(each[1]) is not None and bases[each[1]] == 1:
            mark, is_whole = normalize("NFKC", each[2] or each[3]), each[1].isdigit()
            if (mark in notes and not (is_full and is_whole)) or mark == "1" or not (is_full or is_whole):
                found[k] = _with_marks(cells[k], each[1], [mark])
    return found
