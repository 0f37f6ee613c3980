"""The part that each column of a table of printed values plays."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fractions import Fraction

from cases import InputError
from cases.errors import quoted
from cases.features import WIDER, feature_of
from cases.markup import from_latex
from cases.problem import PROBLEM_KEYS
from cases.scheme import CONVECTIONS, SCHEME_KEYS, SOURCES, STEPPINGS
from harness.audit.printed.doubtful import (
    formula_claim,
    is_named_as_parameter,
    may_matter,
    parameter_claim,
    unknown_letter,
)
from harness.audit.printed.entry import Entry
from harness.audit.printed.labels import Label
from harness.audit.printed.meanings import SKIP, Power
from harness.audit.printed.vocabulary import Vocabulary
from harness.support.words import NAMES, listed, symbol
from harness.tabular.numbers import DecimalMark, is_missing, is_value
from harness.tabular.table import Column, Sheet, is_remark

KEY, VALUES = "key", "values"
LABELS, REMARKS = "labels, which may give parameters or name a series", "remarks, read for words of another problem"
DOUBTFUL, OTHER, IDLE = "not understood, and may be a parameter", "not used: other results", "not used"
_CHOICES = {"source": SOURCES, "convection": CONVECTIONS, "stepping": STEPPINGS}
# A name close to one of these is taken for a slip. Many words are close to "ball" or "reaction".
_MISSPELT = [key for key in PROBLEM_KEYS if feature_of(key) in (None, *WIDER)]
_PLAIN_VALUES = ("value", "printed", "result")
_IDLE = re.compile(
    r"id|no\.?|nr|#|row|index|case|unnamed: \d+|format|status|message|year|ref(erence|s?\.?)$", re.IGNORECASE
)
# Other papers have other letters for the parameters. Passing over one would judge a row as the wrong problem.
SYMBOL = re.compile(r"(?![Nhxvu]$)[^\W\d](_?\d)?|(?i:alpha|beta|gamma|lambda|mu|nu|epsilon|eps|delta)")


@dataclass(frozen=True, eq=False)
class Part:
    """A column with its role. The `power` of a key's column says what it prints in place of the key."""

    index: int
    name: str
    role: str
    label: Label
    power: Power | None = None

    def in_words(self, entries: Sequence[Entry]) -> str:
        if self.role == KEY:
            key = self.label.keys[0]
            kind = "a setting of the method" if key in SCHEME_KEYS else "a parameter"
            return f"{kind}: {self.power.text if self.power else key}"
        if self.role != VALUES:
            return self.role
        own = [each for each in entries if each.place.endswith(f" {self.name}")] or entries
        kinds = [_name_of(each) + f", as {each.formula}" * bool(each.formula) for each in own if each.quantity]
        words = [listed(list(dict.fromkeys(kinds))) or "values"]
        if self.label.subscript and not own[0].series.startswith("T_"):
            words.append(f"at a = {own[0].settings.get('length')}")
        words += [f"for {listed([f'{symbol(k)} = {v}' for k, v in self.label.settings.items()])}"] * bool(
            self.label.settings
        )
        return " ".join(words) + f", in the series {quoted(self.label.rest)}" * bool(self.label.rest)


def _name_of(entry: Entry) -> str:
    name = NAMES[entry.quantity or ""]
    return name.replace("quenching", "blow-up") if entry.settings.get("kappa") == "inf" else name


def parts_of(sheet: Sheet, words: Vocabulary, mark: DecimalMark, across: str | None) -> tuple[list[Part], list[str]]:
    """Return every column with its role, and notes on those that do not count."""
    if across and not words.key(across):
        raise InputError(f"--across is {quoted(across)}, which is no parameter")
    texts = [text for each in sheet.columns for text in each.parts]
    corner = next((label.names for text in texts if len((label := words.label(text)).keys) > 1), ())
    parts = list(_parts(sheet, words, mark, across or (corner[1] if corner else None)))
    for each in (each for each in parts if each.role == OTHER and not each.name):
        cells = sheet.cells(each.index)
        if not (all(map(str.isdecimal, cells)) and (len(cells) == 1 or any(part.role == KEY for part in parts))):
            raise InputError(f"column {each.index + 1} holds numbers but has no name; give it one, such as b")
    parts = [replace(each, role=IDLE) if each.role == OTHER and not each.name else each for each in parts]
    if not any(each.role == VALUES for each in parts):
        taken = [each for each in parts if each.role == OTHER and not each.label.is_derived]
        # A parameter stands before the values, and a grid is no value.
        taken = [
            each for each in taken if each.label.settings or not (is_named_as_parameter(each.name) or each.name in "Nh")
        ] or taken[-1:]
        if not taken:
            raise InputError("no column holds printed values; head one T, a* or λ*")
        parts = [replace(each, role=VALUES) if each in taken else each for each in parts]
    parts = [_examined(each, parts, sheet) if each.role == OTHER else each for each in parts]
    notes = ["--across has no effect, because the header holds no bare numbers"] * bool(
        across and not any(map(is_value, texts))
    )
    if others := ", ".join(quoted(each.name) for each in parts if each.role == OTHER):
        notes.append(f"passed over: {others}. If one holds values to judge, give --column NAME=T or --column 'NAME=a*'")
    return parts, notes


def _examined(part: Part, parts: Sequence[Part], sheet: Sheet) -> Part:
    values = [each.index for each in parts if each.role == VALUES]
    known = [(*(row.cells[k.index] for k in parts if k.role in (KEY, LABELS)), row.headings) for row in sheet.rows]
    cells, name = sheet.cells(part.index), from_latex(part.name)
    is_telling = part.index < values[0] or len(set(known)) < len(set(zip(known, cells, strict=True)))
    if part.label.is_derived or not may_matter(name, cells, list(map(sheet.cells, values)), is_telling):
        return part
    return replace(part, role=DOUBTFUL, label=Label(claims=(parameter_claim(name),)))


def _parts(sheet: Sheet, words: Vocabulary, mark: DecimalMark, across: str | None) -> Iterator[Part]:
    has_numbers = any(is_value(text) for each in sheet.columns for text in each.parts)
    for index, column in enumerate(sheet.columns):
        name = " ".join(column.parts)
        cells = [cell for cell in sheet.cells(index) if not is_missing(cell)]
        numbers = any(map(is_value, cells))
        is_skipped = SKIP in map(words.meaning, (name, *column.parts)) or words.strikes_out(name)
        is_idle = _IDLE.fullmatch(name) and words.meaning(name) == name
        if not cells or is_skipped or is_idle or is_remark(name):
            has_words = not (is_skipped or numbers) and cells and name.lower() not in ("id", "status", "message")
            yield Part(index, name, REMARKS if has_words else IDLE, Label())
            continue
        label = _label(column, words, mark, across)
        key = label.keys[-sheet.turned] if label.keys else None
        if key in _CHOICES and not all(cell.lower() in _CHOICES[key] for cell in cells):
            key = None
        is_as_written = not (label.power or label.scale or words.said(name) or (label.is_derived and label.quantity))
        # Where no numbers run across, a/b is a ratio and no corner.
        if (
            len(label.keys) > 1
            and "/" in name
            and not (has_numbers or sheet.turned)
            and numbers
            and not _runs_across(label, sheet, words)
        ):
            yield Part(index, name, OTHER, Label(rest=name))
        elif key and not label.settings and (len(label.keys) > 1 or not label.quantity):
            labelled = not numbers and all("=" in cell for cell in cells)
            power = words.power(label.names[-sheet.turned]) or _unit(key, label, name)
            yield Part(
                index,
                name,
                LABELS if labelled else KEY,
                replace(label, keys=(key,), claims=label.claims * (not words.key(name))),
                power,
            )
        elif name.lower() in _PLAIN_VALUES and not label.quantity:
            yield Part(index, name, VALUES, Label())
        elif numbers and is_as_written and (formula := formula_claim(from_latex(name))):
            yield Part(index, name, VALUES, replace(label, quantity=formula[0], rest="", claims=formula[1:]))
        elif not label.is_derived and (label.quantity or (label.settings and not label.rest)):
            _require_understood(label)
            yield Part(index, name, VALUES, label)
        elif not numbers:
            yield Part(index, name, LABELS, Label())
        else:
            _require_understood(label)
            if SYMBOL.fullmatch(plain := from_latex(name)) or get_close_matches(plain.lower(), _MISSPELT, cutoff=0.8):
                raise unknown_letter(plain)
            yield Part(index, name, OTHER, label)


def _runs_across(corner: Label, sheet: Sheet, words: Vocabulary) -> bool:
    return any(corner.keys[1] in words.label(text).settings for each in sheet.columns for text in each.parts)


def _require_understood(label: Label) -> None:
    for name in label.unknown:
        raise unknown_letter(name)


def _unit(key: str, label: Label, name: str) -> Power | None:
    """Authors write a scale both ways, but a parameter that is scaled is small."""
    if label.scale > 0 and key not in SCHEME_KEYS:
        raise InputError(
            f"the scale in {quoted(name)} can be read both ways; "
            f"give --column '{name}={key}*1e{label.scale}', or the same with / for *"
        )
    return Power(key, f"1e{-label.scale}", Fraction(1), f"{key}*1e{-label.scale}") if label.scale else None


def _label(column: Column, words: Vocabulary, mark: DecimalMark, across: str | None) -> Label:
    """A number in a header is a value of the parameter that is named above it, or else in the corner."""
    if words.meaning(name := " ".join(column.parts)) != from_latex(name) and not any(map(is_value, column.parts)):
        return words.label(name)
    texts = [pointed(text, mark) for text in column.parts]
    for number in filter(is_value, list(texts)):
        named = next((text for text in texts if len(words.label(text).keys) == 1), None)
        key = words.label(named).names[0] if named else across
        if key is None:
            raise InputError(
                f"the header holds the number {number}, but not which parameter runs across; "
                "write the corner as b\\theta, or give --across"
            )
        quantity = words.label(named).quantity if named else None
        texts = [*(text for text in texts if text not in (named, number)), quantity or "", f"{key}={number}"]
    own = words.label(column.name)
    if own.keys and not any(map(is_value, column.parts)):
        return replace(own, scale=own.scale or words.label(column.below).scale)
    return words.label(*filter(None, texts))


def pointed(text: str, mark: DecimalMark) -> str:
    """Return a heading with decimal points, if the table has decimal commas."""
    return re.sub(r"(?<=\d),(?=\d)", ".", from_latex(text)) if mark.commas else text
