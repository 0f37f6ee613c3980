"""A table as one entry a printed value, which takes its parameters from all the headings that it is under."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases import InputError, Problem, limits
from cases.errors import located, quoted
from cases.expression import CRITICAL, PARAMETERS
from cases.keys import COEFFICIENTS, FLUXES_IN_Y, OPERATOR_IN_Y, POINT_KEYS
from cases.parts.axis import FLUXES
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.settings import KEYS, constants_in, from_settings, with_constants
from harness.audit.printed.columns import KEY, LABELS, VALUES, Part, parts_of, pointed, require_understood
from harness.audit.printed.labels import AREA, LENGTH, LOAD, TIME, Label, Vocabulary
from harness.support.words import NAMES, listed, symbol
from harness.tabular.numbers import DecimalMark, constant, is_missing
from harness.tabular.page import Form
from harness.tabular.table import Row, Sheet, read_sheet

if TYPE_CHECKING:
    import pandas as pd

_WANTED = "one line must name a parameter or a quantity, such as b, T or a*"
_EXPRESSIONS = (*COEFFICIENTS, *OPERATOR_IN_Y, "profile", "weight", "reaction", *FLUXES, *FLUXES_IN_Y)
_WORDS = (*_EXPRESSIONS, "kappa", "load", "let", "source", "convection", "stepping", "adaptive")
_ASSUMED = [key for key in PROBLEM_KEYS if key in (*PARAMETERS, "d_plus", "d_minus")]
_SOUGHT = {LENGTH: "length", AREA: "length", LOAD: "load"}
# Adaptive steps need a step, which a search will supply.
ANY_STEP = {"tau": "0.001"}
# Labels make a series only if each heads this many rows on average. Otherwise they name the rows.
_ROWS_A_SERIES = 3


@dataclass(frozen=True)
class Options:
    """What the user says beside the table. `settings` fill what it leaves out."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    across: str | None = None
    fill_down: bool = False
    sheet: str | int | None = None


@dataclass(frozen=True)
class Entry:
    """One printed value. Without a `problem` it cannot be judged, and `fault` says why."""

    place: str
    series: str
    quantity: str | None
    text: str
    settings: Mapping[str, str]
    number: Decimal | None = None
    problem: Problem | None = None
    fault: str = ""

    @property
    def parameters(self) -> dict[str, str]:
        """The keys of its problem that were given, and the usual ones."""
        given = {key: str(self.settings[key]) for key in PROBLEM_KEYS if key in self.settings}
        usual = {key: str(value) for key in POINT_KEYS if (value := getattr(self.problem, key, None)) is not None}
        if self.problem and self.problem.reaction and "theta" not in given:
            del usual["theta"]
        own = {key: str(value) for key, value in self.settings.items() if key not in KEYS}
        return {key: text for key in PROBLEM_KEYS if (text := (given | usual).get(key))} | own

    def from_length(self, length: float) -> float:
        """Return the printed quantity, given T or a*."""
        return self.problem.parameters["aspect"] * length**2 if self.problem and self.quantity == AREA else length

    def as_length(self, value: float) -> float:
        return math.sqrt(abs(value) / self.from_length(1.0)) if self.quantity == AREA else value

    @property
    def scheme(self) -> dict[str, str]:
        return {key: self.settings[key] for key in SCHEME_KEYS if key in self.settings}


def read_entries(source: "Path | pd.DataFrame", options: Options) -> tuple[list[Entry], list[str]]:
    """Return the entries in the order of reading, and notes on how the table was read."""
    words = Vocabulary(options.columns, constants_in(options.settings))

    def anchor(cell: str) -> bool:
        label = words.label(cell)
        return bool(label.keys or label.quantity or (label.settings and not label.rest))

    with located(str(source) if isinstance(source, Path) else "the table"):
        sheet = read_sheet(source, Form(anchor, _WANTED), options.sheet)
        # An expression in one column may use a constant that another one gives, as in a sweep.
        texts = (k for k, each in enumerate(sheet.columns) if words.key(each.name) in _EXPRESSIONS)
        own = constants_in(options.settings, (cell for k in texts for cell in sheet.cells(k)))
        reader = _Reader(sheet, replace(words, own=own), options)
        return reader.entries(), list(dict.fromkeys(reader.notes))


class _Reader:
    def __init__(self, sheet: Sheet, words: Vocabulary, options: Options) -> None:
        self._sheet, self._words, self._options = sheet, words, options
        cells = (cell for row in sheet.rows for cell in row.cells if not any(map(str.isalpha, cell.strip("eEdD")[:2])))
        self._mark = DecimalMark.of(cells, sheet.separator)
        across = options.across and words.key(options.across)
        if options.across and not across:
            raise InputError(f"--across is {quoted(options.across)}, which is no parameter")
        self._parts, self.notes = parts_of(sheet, words, self._mark, across)
        self._title = words.label(pointed(sheet.title, self._mark).replace("\n", "; "))
        self._series = [each for each in self._of(LABELS) if self._makes_series(each)]
        self._above = {each.index: self._filled(each) for each in self._of(KEY)}

    def entries(self) -> list[Entry]:
        rows, parts = enumerate(self._sheet.rows), self._of(VALUES)
        cells = [
            (k, part)
            for k, row in rows
            for part in (parts[:1] if row.fault else parts)
            if row.fault or not is_missing(row.cells[part.index])
        ]
        if len(cells) > limits.CASES:
            raise InputError(f"the table holds more than the limit of {limits.CASES} values")
        cells.sort(key=lambda cell: cell[1].index if self._sheet.turned else cell[0])
        if not (entries := [self._entry(*cell) for cell in cells]):
            raise InputError(f"there are no values below the header on {self._sheet.place}")
        if any(each.quantity == TIME for each in entries) and not any("length" in each.settings for each in entries):
            other = "; if L is the length, give --column L=length" * any(
                "intervals" in each.settings for each in entries
            )
            raise InputError(f"a quenching time needs the length a: add a column, or give --length{other}")
        self._note_assumptions([each for each in entries if each.problem])
        return entries

    def _of(self, role: str) -> list[Part]:
        return [each for each in self._parts if each.role == role]

    def _makes_series(self, part: Part) -> bool:
        names = Counter(self._words.label(cell).rest for cell in self._sheet.cells(part.index))
        return part.name.lower() != "quantity" and _ROWS_A_SERIES * len(names) <= names.total() * len(self._of(VALUES))

    def _filled(self, part: Part) -> list[str]:
        """Return for each row the last cell of this column that is not empty."""
        filled = [""]
        for cell in self._sheet.cells(part.index):
            filled.append(filled[-1] if is_missing(cell) else cell)
        return filled[1:]

    def _entry(self, at: int, part: Part) -> Entry:
        row = self._sheet.rows[at]
        own = {each: self._words.label(pointed(row.cells[each.index], self._mark)) for each in self._of(LABELS)}
        section = self._words.label(pointed(", ".join(row.headings), self._mark))
        labels = [*(each.label for each in self._of(KEY)), section, *own.values(), part.label]
        series = [part.label.rest, "" if section.settings else section.rest, *(own[each].rest for each in self._series)]
        place = row.place + f", {'beside' if self._sheet.turned else 'under'} {part.name}" * (len(self._of(VALUES)) > 1)
        entry = Entry(place, ", ".join(filter(None, series)), None, row.cells[part.index], {})
        try:
            if row.fault:
                raise InputError(row.fault)
            require_understood(section)
            for each, label in own.items():
                require_understood(label)
                if each.name.lower() == "quantity" and not label.quantity:
                    raise InputError(
                        f"{quoted(row.cells[each.index])} is neither a quenching time nor a critical length"
                    )
            entry = self._with_settings(entry, labels, self._cells(at, row, part))
            entry = replace(entry, number=self._mark.number("the value", entry.text))
            if entry.quantity == AREA and "aspect" not in entry.settings:
                raise InputError("a critical area needs an aspect: add a column, or give --aspect")
            if entry.quantity == TIME and "length" not in entry.settings:
                raise InputError("a quenching time needs the length a")
            sought = {"load": CRITICAL} if entry.quantity == LOAD else {}
            return replace(entry, problem=from_settings(with_constants(ANY_STEP | dict(entry.settings) | sought))[0])
        except InputError as error:
            return replace(entry, fault=str(error))

    def _cells(self, at: int, row: Row, values: Part) -> dict[str, str]:
        """Where a key heads several columns, a value belongs to the last of them before it."""
        nearest = sorted(self._of(KEY), key=lambda each: (each.index < values.index, -abs(each.index - values.index)))
        settings = {}
        for key, part in {each.label.keys[0]: each for each in nearest}.items():
            cell, above = row.cells[part.index], self._above[part.index][at]
            if is_missing(cell) and above and not self._options.fill_down and key in POINT_KEYS and key != "length":
                self.notes.append(
                    f"an empty cell of {part.name} is taken as not given; if it repeats the one above, give --fill-down"
                )
            if not is_missing(cell := above if self._options.fill_down else cell):
                text = self._mark.pointed(part.name, cell.removeprefix("'"), key.startswith("intervals"))
                if (value := constant(text)) is None and key not in _WORDS:
                    raise InputError(f"{part.name} is {quoted(cell)}, which is not a number")
                settings[key] = value or text
        return settings

    def _with_settings(self, entry: Entry, labels: Sequence[Label], cells: Mapping[str, str]) -> Entry:
        """The table's own cells and headings come first, then the options, and then its title."""
        table = {key: value for label in labels for key, value in label.settings.items()} | dict(cells)
        given = {key: value for key, value in self._options.settings.items() if value is not None}
        titled = {key: value for key, value in self._title.settings.items() if key not in SCHEME_KEYS}
        subscript = next((label.subscript for label in reversed(labels) if label.subscript), None)
        if subscript and "length" not in table | given | titled:
            table["length"] = str(constant(subscript) or subscript)
            self.notes.append("the subscript of T is taken as the length; if it is only a label, give --length")
        elif subscript:
            entry = replace(entry, series=f"T_{subscript} {entry.series}".strip())
        settings = titled | given | table
        quantity = next((label.quantity for label in reversed((self._title, *labels)) if label.quantity), None)
        if quantity is None:
            quantity = TIME if "length" in settings else LENGTH
            why = "a length is given" if quantity == TIME else "no length is given"
            self.notes.append(f"the values are taken as {NAMES[quantity]}, because {why}")
        settings = {key: value for key, value in settings.items() if key != _SOUGHT.get(quantity)}
        if taken := [
            f"{symbol(key)} = {titled[key]}" for key in titled if key in settings and key not in given | table
        ]:
            self.notes.append(f"taken from the title: {listed(taken)}")
        for key in given.keys() & table.keys():
            self.notes.append(f"where the table gives {key}, that counts and not the option")
        return replace(entry, quantity=quantity, settings=settings)

    def _note_assumptions(self, entries: Sequence[Entry]) -> None:
        def unset() -> Iterator[str]:
            for key in _ASSUMED:
                meant = (each for each in entries if key != "theta" or "reaction" not in each.settings)
                if any(key not in each.settings and getattr(each.problem, key) is not None for each in meant):
                    yield f"{symbol(key)} = {getattr(Problem(), key)}"

        if assumed := list(unset()):
            self.notes.append(f"assumed where not given: {listed(assumed)}")
        if any(each.problem and each.problem.aspect for each in entries):
            self.notes.append("on a rectangle, y has the order of x, d₊ = d₋ = 0.5 and no convection, unless given")
        for name in self._title.unknown:
            self.notes.append(
                f"the title sets {quoted(name)}; if that is a parameter, say which with --column {name}=KEY"
            )
