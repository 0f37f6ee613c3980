"""All the text that a printed value stands under or beside: its caption, headings, labels and footnotes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from cases import InputError
from cases.errors import quoted
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from harness.audit.printed.claims import Claim, Facts, Test, unless
from harness.audit.printed.columns import DOUBTFUL, KEY, LABELS, REMARKS, Part, pointed
from harness.audit.printed.doubtful import parameter_claim
from harness.audit.printed.formulas import value_of
from harness.audit.printed.labels import Label
from harness.audit.printed.unread import unread_words
from harness.audit.printed.vocabulary import Vocabulary
from harness.support.words import first_listed, symbol
from harness.tabular.numbers import DecimalMark, is_missing
from harness.tabular.page import marks_of
from harness.tabular.table import Sheet

# The labels of such a column are about the problem. Other labels name authors and methods.
_OF_PROBLEM = re.compile(r"(?i)\bb\.?c|bound|\bends?\b|condition|geometr|domain|shape|problem|equation|nonlin|perturb")


@dataclass(frozen=True)
class Around:
    """`of_row` are the labels of the row's parameters, and `of_value` those of its own column and its footnotes.

    `unread` has the words that are not understood, and `unread_labels` such labels of the problem.
    """

    headings: list[Label]
    labels: dict[Part, Label]
    of_row: list[Label]
    of_value: list[Label]
    claims: list[tuple[str, Sequence[Claim]]]
    unread: tuple[str, ...]
    unread_labels: tuple[str, ...]

    @property
    def topics(self) -> set[str]:
        return {claim.topic for _, claims in self.claims for claim in claims}

    @property
    def own(self) -> list[Label]:
        """The labels that may say which quantity it is, from the outermost inwards."""
        return [*self.of_row, self.of_value[0]]

    def settings(self, cells: Mapping[str, str]) -> dict[str, str]:
        found = {key: value for label in self.of_row for key, value in label.settings.items()} | dict(cells)
        for key, value in (item for label in self.of_value for item in label.settings.items()):
            if not _is_same(found.setdefault(key, value), value):
                raise InputError(f"the table gives {symbol(key)} as both {found[key]} and {value}; keep one of them")
        return found


class Surroundings:
    def __init__(self, sheet: Sheet, parts: Sequence[Part], words: Vocabulary, mark: DecimalMark) -> None:
        self._sheet, self._parts, self._words, self._mark = sheet, parts, words, mark
        self.title = self._label(sheet.title.replace("\n", "; "))
        self._nearest = {each: _nearest_filled(sheet.cells(each.index)) for each in parts}
        sets = ({k: v for text in row.headings for k, v in self._label(text).settings.items()} for row in sheet.rows)
        # For each row, what all the headings down to it have set.
        self.carried = list(accumulate(sets, lambda earlier, own: earlier | own))
        self._marks = {each: self._marks_of_column(each) for each in parts}
        borne = sheet.marks()
        borne.update(*self._marks.values())
        # A mark that no note explains may be the note itself, as with \footnote.
        self._notes = [*sheet.notes, *((each, each) for each in sorted(borne - {mark for mark, _ in sheet.notes}))]
        self._general = {text: self._aside(text) for mark, text in self._notes if mark not in borne}
        # What every value stands under.
        self._keys = [replace(each.label, scale=0) for each in parts if each.role == KEY]
        self._claims: list[tuple[str, Sequence[Claim]]] = [
            ("the header", [claim for each in parts if each.role in (KEY, DOUBTFUL) for claim in each.label.claims]),
            ("the table", list(_capitals(self._keys, self.title, words))),
            ("the title", self.title.claims),
            *(("the text near the table", each.claims) for each in self._general.values()),
        ]
        self._unread = tuple(word for each in (self.title, *self._general.values()) for word in unread_words(each))

    def _label(self, text: str) -> Label:
        return self._words.label(pointed(text, self._mark))

    def _marks_of_column(self, part: Part) -> set[str]:
        texts = self._sheet.columns[part.index].parts
        raised = (
            mark
            for mark, _ in self._sheet.notes
            if mark and re.search(rf"(\^\(?|(?=[†‡§¶])){re.escape(mark)}\)?$", part.name)
        )
        return {*raised, *(mark for text in texts for mark in marks_of(text))}

    def nearest(self, at: int, part: Part) -> tuple[str, str]:
        """Return the nearest cell of this column that is not empty, from this row upwards and downwards."""
        return self._nearest[part][at]

    def of(self, at: int, values: Part) -> Around:
        row, column = self._sheet.rows[at], self._sheet.columns[values.index]
        headings = [self._label(each) for each in (*row.headings, *column.headings)]
        labels = {each: self._label(row.cells[each.index]) for each in self._parts if each.role == LABELS}
        own = [each for each in self._parts if each.role in (KEY, LABELS) or each is values]
        marks = {mark for each in own for mark in (*marks_of(row.cells[each.index]), *self._marks[each])}
        footnotes = [self._label(text) for mark, text in self._notes if mark in marks]
        # An empty label may repeat the one above it.
        above = [self._aside(self.nearest(at, each)[0]) for each in labels if is_missing(row.cells[each.index])]
        remarks = [self._aside(row.cells[each.index]) for each in self._parts if each.role == REMARKS]
        claims = [
            *(("a footnote", each.claims + _scaled(each)) for each in footnotes),
            ("its heading", values.label.claims),
            *(("its row", each.claims) for each in (*labels.values(), *above, *remarks)),
            *(("a heading", each.claims) for each in reversed(headings)),
            *self._claims,
        ]
        of_row = [*self._keys, *headings, *labels.values()]
        unread = (*self._unread, *(word for each in (*footnotes, *remarks) for word in unread_words(each)))
        named = (label for each, label in labels.items() if _OF_PROBLEM.search(each.name) and not label.claims)
        unread_labels = tuple(each.rest for each in named if each.rest)
        return Around(headings, labels, of_row, [values.label, *footnotes], claims, unread, unread_labels)

    def _aside(self, text: str) -> Label:
        """Such text may be about something else, so it sets nothing, but the problem must not contradict it."""
        label = self._label(text)
        keys = [(key, value) for key, value in label.settings.items() if key not in SCHEME_KEYS]
        claims = (Claim(label.written[key], _has(key, value)) for key, value in keys)
        return replace(label, claims=(*label.claims, *claims, *_scaled(label)))

    def unused(self) -> Iterator[str]:
        idle = [*self.title.idle, *(self.title.written[key] for key in self.title.settings if key in SCHEME_KEYS)]
        if idle:
            yield f"not used from the title, because the equation does not depend on it: {first_listed(idle, 10)}"
        if notes := [quoted(text, 100) for _, text in self._notes if len(text) > 2 and not self._label(text).settings]:
            yield f"read for words of another problem, and not used otherwise: {first_listed(notes, 10)}"
        for _, text in (each for each in self._notes if self._label(each[1]).settings):
            yield f"{quoted(text, 100)} is " + (
                "held against each row" if text in self._general else "applied where its mark stands"
            )
        for mark in (mark for mark, text in self._notes if len(text) <= 2):
            yield f"the mark {quoted(mark or '*')} is taken for that of a footnote, which the file does not hold"


def _capitals(keys: Sequence[Label], title: Label, words: Vocabulary) -> Iterator[Claim]:
    """Names are read in any case, but a table with both A and a means two things."""
    names = {name for each in keys for name in each.names} | {
        text.partition("=")[0].strip() for text in title.written.values()
    }
    for name in sorted(names):
        if len(name) == 1 and name.lower() in names - {name} and words.key(name) == words.key(name.lower()):
            yield parameter_claim(name)


def _is_same(first: object, second: object) -> bool:
    return str(first) == str(second) or value_of(str(first), {}) == value_of(str(second), {})


def _has(key: str, value: str) -> Test:
    def holds(facts: Facts) -> bool:
        is_sought = key == facts.problem.sought
        return (
            is_sought or key in facts.given or _is_same(facts.settings.get(key, getattr(facts.problem, key, "")), value)
        )

    return unless(holds, **({key: value} if key in PROBLEM_KEYS else {"let": f"{key}={value}"}))


def _scaled(label: Label) -> tuple[Claim, ...]:
    """Only a heading or the title can scale the values."""
    return (Claim(label.written["scale"], lambda _: {"column": f"NAME=T*1e{-label.scale}"}),) if label.scale else ()


def _nearest_filled(cells: Sequence[str]) -> list[tuple[str, str]]:
    def carried(order: Sequence[str]) -> list[str]:
        return list(accumulate(order, lambda last, cell: last if is_missing(cell) else cell, initial=""))[1:]

    return list(zip(carried(cells), carried(cells[::-1])[::-1], strict=True))
