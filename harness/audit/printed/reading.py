"""A table as one entry a printed value, which takes its problem from all the text that it stands under."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases import InputError, Problem, limits
from cases.errors import located, quoted
from cases.expression import CRITICAL
from cases.keys import COEFFICIENTS, FLUXES_IN_Y, OPERATOR_IN_Y
from cases.markup import from_latex
from cases.parts.axis import FLUXES
from cases.scheme import SCHEME_KEYS
from cases.settings import constants_in, from_settings, with_constants
from harness.audit.printed import rivals
from harness.audit.printed.account import notes_on
from harness.audit.printed.claims import CHANGE, Facts, doubt, option
from harness.audit.printed.columns import DOUBTFUL, KEY, LABELS, SYMBOL, VALUES, Part, parts_of
from harness.audit.printed.doubtful import likeliest_meaning
from harness.audit.printed.entry import Entry
from harness.audit.printed.labels import Label
from harness.audit.printed.meanings import AREA, LENGTH, LOAD, TIME, Power
from harness.audit.printed.surroundings import Around, Surroundings
from harness.audit.printed.understood import equations_of
from harness.audit.printed.vocabulary import Vocabulary
from harness.results.audit import Reading, Role
from harness.support.words import NAMES, listed, symbol
from harness.tabular.choice import NoHeader
from harness.tabular.numbers import DecimalMark, constant, is_missing
from harness.tabular.page import Form
from harness.tabular.table import Row, Sheet, read_sheet

if TYPE_CHECKING:
    import pandas as pd

_WANTED = "one line must name a parameter or a quantity, such as b, T or a*; --column explains other letters"
_EXPRESSIONS = (*COEFFICIENTS, *OPERATOR_IN_Y, "profile", "weight", "reaction", *FLUXES, *FLUXES_IN_Y)
_WORDS = (*_EXPRESSIONS, "kappa", "load", "let", "source", "convection", "stepping", "adaptive")
_SOUGHT = {LENGTH: "length", AREA: "length", LOAD: "load"}
_NEEDED = (
    (TIME, "length", "a quenching time needs the length a"),
    (LOAD, "length", "a critical load needs the length a"),
    (AREA, "aspect", "a critical area needs an aspect"),
)
_TWINS = {"b": "c", "c": "b", "b_y": "c_y", "c_y": "b_y"}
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
    ignore: Sequence[str] = ()


def read_entries(source: "Path | pd.DataFrame", options: Options) -> tuple[list[Entry], list[str], Reading]:
    """Return the entries in the order of reading, notes on how the table was read, and what it was read as."""
    words = Vocabulary(options.columns, constants_in(options.settings), options.ignore)
    with located(str(source) if isinstance(source, Path) else "the table"):
        sheet = _sheet_of(source, words, options.sheet)
        # An expression in one column may use a constant that another one gives, as in a sweep.
        texts = (k for k, each in enumerate(sheet.columns) if words.key(each.name) in _EXPRESSIONS)
        own = constants_in(options.settings, (cell for k in texts for cell in sheet.cells(k)))
        reader = _Reader(sheet, words := Vocabulary(options.columns, own, options.ignore), options)
        entries = reader.entries()
        notes = [*reader.notes, *notes_on(entries, options.settings, words)]
    columns = [Role(each.name or sheet.name_of(each.index), each.in_words(entries)) for each in reader.parts]
    reading = Reading(sheet.place, " ".join(sheet.title.split()), equations_of(entries), columns)
    return entries, list(dict.fromkeys(notes)), reading


def _sheet_of(source: "Path | pd.DataFrame", words: Vocabulary, which: str | int | None) -> Sheet:
    """A header of unknown letters alone is found too, so that the refusal can name them."""
    try:
        if (sheet := read_sheet(source, Form(lambda cell: words.label(cell).is_anchor, _WANTED), which)).rows:
            return sheet
        error = InputError(f"there are no values below the header on {sheet.place}")
    except NoHeader as found:
        error = found
    with suppress(InputError):
        return read_sheet(
            source, Form(lambda cell: bool(SYMBOL.fullmatch(cell) and not words.label(cell).quantity), _WANTED), which
        )
    raise error


def _problem(settings: Mapping[str, Any], quantity: str | None) -> Problem:
    sought = {"load": CRITICAL} if quantity == LOAD else {}
    return from_settings(with_constants(ANY_STEP | dict(settings) | sought))[0]


class _Reader:
    def __init__(self, sheet: Sheet, words: Vocabulary, options: Options) -> None:
        cells = (cell for row in sheet.rows for cell in row.cells if not any(map(str.isalpha, cell.strip("eEdD")[:2])))
        self._mark = DecimalMark.of(cells, sheet.separator)
        self._words, self._options = words, options
        with located(sheet.place):
            self.parts, self.notes = parts_of(sheet, words, self._mark, options.across)
        self._sheet = sheet = replace(sheet, rows=list(_up_to_a_new_header(sheet, self.parts, words)))
        self._around = Surroundings(sheet, self.parts, words, self._mark)
        self._given = {key: value for key, value in options.settings.items() if value is not None}
        self._series = [each for each in self._of(LABELS) if self._makes_series(each)]

    def entries(self) -> list[Entry]:
        rows, parts = enumerate(self._sheet.rows), self._of(VALUES)
        cells = [
            (k, part)
            for k, row in rows
            for part in ([each for each in parts if not is_missing(row.cells[each.index])] or parts[: bool(row.fault)])
        ]
        if len(cells) > limits.CASES:
            raise InputError(f"the table holds more than the limit of {limits.CASES} values")
        cells.sort(key=lambda cell: cell[1].index if self._sheet.turned else cell[0])
        arounds = [self._around.of(*cell) for cell in cells]
        topics = {topic for each in arounds for topic in each.topics}
        if not (entries := [self._entry(*cell, each, topics) for cell, each in zip(cells, arounds, strict=True)]):
            raise InputError(f"there are no values below the header on {self._sheet.place}")
        if any(each.quantity == TIME for each in entries) and not any("length" in each.settings for each in entries):
            raise InputError(f"{_NEEDED[0][2]}: add a column, or give --length{self._may_be('length')}")
        self.notes += self._around.unused()
        return entries

    def _of(self, role: str) -> list[Part]:
        return [each for each in self.parts if each.role == role]

    def _makes_series(self, part: Part) -> bool:
        names = Counter(self._words.label(cell).rest for cell in self._sheet.cells(part.index))
        return part.name.lower() != "quantity" and _ROWS_A_SERIES * len(names) <= names.total() * len(self._of(VALUES))

    def _entry(self, at: int, part: Part, around: Around, topics: set[str]) -> Entry:
        """`topics` are those that the text around any value speaks of."""
        row = self._sheet.rows[at]
        series = [part.label.rest, *(each.rest for each in around.headings if not each.settings or each.idle)]
        series += [around.labels[each].rest for each in self._series]
        place = row.place + f", {'beside' if self._sheet.turned else 'under'} {part.name}" * (len(self._of(VALUES)) > 1)
        cell = row.cells[part.index]
        entry = Entry(place, ", ".join(filter(None, series)), None, getattr(cell, "shown", cell), {})
        names = (label.rest for each, label in around.labels.items() if each not in self._series and not label.quantity)
        entry = replace(entry, label=", ".join(filter(None, names)))
        try:
            _require_whole(row, around)
            keys = self._keys_before(part)
            cells = {key: value for key, each in keys.items() if (value := self._cell(at, each)) is not None}
            entry, given = self._with_settings(entry, around.own, around.settings(cells))
            entry = self._with_number(entry, around.own)
            for quantity, key, lack in _NEEDED:
                if entry.quantity == quantity and key not in entry.settings:
                    raise InputError(f"{lack}: add a column, or give --{key}{self._may_be(key)}")
            problem = _problem(entry.settings, entry.quantity)
            entry = self._with_formula(entry, problem, around.own)
            is_rescaled = entry.formula if problem.sought == "length" else self._has_own_length(cells)
            facts = Facts(problem, given, entry.settings, bool(is_rescaled), any(k.quantity for k in around.own))
            if why := doubt(around.claims, facts):
                raise InputError(why)
            blank = [each for key, each in keys.items() if key not in (*given, *SCHEME_KEYS, "length", problem.sought)]
            # A table of a change may hold the unchanged values too.
            rivals = tuple(self._rivals(at, entry, blank, topics - (around.topics - {CHANGE})))
            return replace(
                entry, problem=problem, rivals=rivals, unread=around.unread, unread_labels=around.unread_labels
            )
        except InputError as error:
            return replace(entry, fault=str(error))

    def _may_be(self, key: str) -> str:
        """Return a hint at the column that may hold this key."""
        grids = (each for each in self._of(KEY) if each.label.keys == ("intervals",) and key == "length")
        names = [from_latex(each.name) for each in (*grids, *self._of(DOUBTFUL))][:1]
        meanings = (
            f"{name}={key if key == 'aspect' else likeliest_meaning(name).replace('KEY', key)}" for name in names
        )
        return "".join(f"; if a column gives that, say so, as in {option('column', each)}" for each in meanings)

    def _keys_before(self, values: Part) -> dict[str, Part]:
        """Where a key heads several columns, a value belongs to the last of them before it."""
        nearest = sorted(self._of(KEY), key=lambda each: (each.index < values.index, -abs(each.index - values.index)))
        return {each.label.keys[0]: each for each in nearest}

    def _cell(self, at: int, part: Part) -> str | None:
        cell = self._around.nearest(at, part)[0] if self._options.fill_down else self._sheet.rows[at].cells[part.index]
        return None if is_missing(cell) else self._value(part, cell)

    def _value(self, part: Part, cell: str) -> str:
        key = part.label.keys[0]
        text = self._mark.pointed(part.name, cell.removeprefix("'"), key.startswith("intervals"))
        if (value := constant(text)) is None and key not in _WORDS:
            raise InputError(f"{part.name} is {quoted(cell)}, which is not a number")
        found = value or ("inf" if text == "∞" else text)
        return part.power.solved(found) if part.power else found

    def _rivals(self, at: int, entry: Entry, blank: Sequence[Part], topics: set[str]) -> Iterator[tuple[Problem, str]]:
        def neighbours(side: int) -> dict[str, str]:
            cells = ((each, self._around.nearest(at, each)[side]) for each in blank)
            with suppress(InputError):
                return {k.label.keys[0]: self._value(k, cell) for k, cell in cells if cell}
            return {}

        for name in map(symbol, above := neighbours(0)):
            remedy = "if it repeats the one above, give --fill-down"
            self.notes.append(f"an empty cell of {name} is taken as not given; {remedy}")
        for settings, why in (
            *rivals.of_earlier_headings(entry.settings, self._around.carried[at]),
            *rivals.of_empty_cells(entry.settings, above, neighbours(1)),
            *rivals.without_options(entry.settings, self._given, topics),
            *rivals.without_source(entry.settings),
            *(rivals.of_half_width(entry.settings) if entry.quantity == LOAD else ()),
        ):
            with suppress(InputError):
                yield _problem(settings, entry.quantity), why

    def _has_own_length(self, cells: Mapping[str, str]) -> bool:
        """Whether the length is in our sense, because the user has given it or has said how to find it."""
        return self._words.length is not None or ("length" in self._given and "length" not in cells)

    def _with_settings(
        self, entry: Entry, labels: Sequence[Label], table: dict[str, str]
    ) -> tuple[Entry, dict[str, Any]]:
        """The table's own cells and headings come first, then the options, and then its title."""
        title, given = self._around.title, self._given
        titled = {key: value for key, value in title.settings.items() if key not in SCHEME_KEYS}
        subscript = next((label.subscript for label in reversed(labels) if label.subscript), None)
        if subscript and "length" not in table | given | titled:
            length = str(constant(subscript) or subscript)
            table["length"] = self._words.length.solved(length) if self._words.length else length
            self.notes.append("the subscript of T is taken as the length; if it is only a label, give --length")
        elif subscript:
            entry = replace(entry, series=f"T_{subscript} {entry.series}".strip())
        explicit = given | table
        settings = {key: value for key, value in titled.items() if _TWINS.get(key) not in explicit} | explicit
        quantity = next((label.quantity for label in reversed((title, *labels)) if label.quantity), None)
        if quantity is None:
            quantity = TIME if "length" in settings else LENGTH
            why = "a length is given" if quantity == TIME else "no length is given"
            self.notes.append(f"the values are taken as {NAMES[quantity]}, because {why}")
        if quantity in (TIME, LOAD) and title.domain and "length" not in settings:
            low, width = title.domain
            settings["length"] = titled["length"] = f"{width}/2" if "ball" in settings and low != "0" else width
        settings = {key: value for key, value in settings.items() if key != _SOUGHT.get(quantity)}
        if taken := [f"{symbol(key)} = {titled[key]}" for key in titled if key in settings and key not in explicit]:
            self.notes.append(f"taken from the title: {listed(taken)}")
        for key in (key for key in titled if key not in settings or str(settings[key]) != titled[key]):
            by = "the table" if key in table or key not in given else "an option"
            self.notes.append(f"the title's {symbol(key)} = {titled[key]} is not used where {by} says otherwise")
        for key in sorted(given.keys() & table.keys()):
            self.notes.append(f"where the table gives {key}, that counts and not the option")
        return replace(entry, quantity=quantity, settings=settings), explicit

    def _with_number(self, entry: Entry, labels: Sequence[Label]) -> Entry:
        scale = next((each.scale for each in reversed((self._around.title, *labels)) if each.scale), 0)
        return replace(entry, number=self._mark.number("the value", entry.text).scaleb(scale), scale=scale)

    def _with_formula(self, entry: Entry, problem: Problem, labels: Sequence[Label]) -> Entry:
        """If the table's a is not our length, nor is its a* our critical length."""
        powers = (each.power for each in reversed((self._around.title, *labels)))
        power: Power | None = next((each for each in powers if each and each.name == entry.quantity), None)
        if not power and entry.quantity == LENGTH and (length := self._words.length):
            power = replace(length, text=re.sub(r"\b(length|a)\b", "a*", length.text))
        factor, exponent = (power.factor_at(problem.parameters), float(power.power)) if power else (1.0, 1.0)
        if entry.quantity == AREA:
            factor, exponent = factor * problem.parameters["aspect"] ** exponent, 2 * exponent
        return replace(entry, factor=factor, power=exponent, formula=power.text if power else None)


def _require_whole(row: Row, around: Around) -> None:
    if row.fault:
        raise InputError(row.fault)
    for part, label in around.labels.items():
        if part.name.lower() == "quantity" and not label.quantity:
            raise InputError(f"{quoted(row.cells[part.index])} is neither a quenching time nor a critical length")


def _up_to_a_new_header(sheet: Sheet, parts: Sequence[Part], words: Vocabulary) -> Iterator[Row]:
    """The rows below a second header, with other names, are those of another table."""
    fault = ""
    for row in sheet.rows:
        if all(not cell or cell in column.parts for cell, column in zip(row.cells, sheet.columns, strict=True)):
            continue
        names = [(each, words.label(row.cells[each.index])) for each in parts if each.role in (KEY, VALUES)]
        if any(label.is_anchor and not (each.role == KEY and each.label.keys[0] in _WORDS) for each, label in names):
            fault = f"{row.place} starts another table, with a header of its own; put that in a file of its own"
        yield replace(row, fault=row.fault or fault)
