"""One known table, in random layouts, formats and spellings, is read rightly or refused with its place."""

import random
import re
from collections import Counter
from decimal import Decimal

import pytest

import harness
from cases import InputError
from harness.audit.printed.reading import Options, read_entries
from tests.unit.layouts import BOOKS, TEXTS, Span, written

SEEDS = range(150)
SIGMAS, SPEEDS = [Decimal("1.8"), Decimal("2")], [Decimal("-0.4"), Decimal("0"), Decimal("0.4")]
LENGTHS = dict(zip(SIGMAS, (["1.4660", "1.3046", "1.1018"], ["1.6544", "1.5303", "1.3935"]), strict=True))
COUNTS = [8, 16, 32, 64]
ERRORS = {"u": ["6.40e-3", "1.60e-3", "4.00e-4", "1.00e-4"], "p": ["8.00e-3", "4.00e-3", "2.00e-3", "1.00e-3"]}
RATES = {"u": "2.00", "p": "1.00"}


def printed_table(chance):
    """Return critical lengths over σ and b, with θ = 2 in the caption or in a column."""
    sigma, name = chance.choice(["σ", "sigma"]), chance.choice(["a*", "critical_length"])
    values = {s: list(map(Decimal, each)) for s, each in LENGTHS.items()}
    rows = [[s, b, value] for s in SIGMAS for b, value in zip(SPEEDS, values[s], strict=True)]
    columns = list(zip(SPEEDS, *values.values(), strict=True))
    layouts = {
        "long": [[sigma, "b", name], *rows],
        "merged": [
            [sigma, "b", name],
            *([None if k % 3 else Span(s, rows=3), *rest] for k, (s, *rest) in enumerate(rows)),
        ],
        "headings": [
            ["b", name],
            *(
                row
                for s in SIGMAS
                for row in ([Span(f"{sigma}={s}", 2), None], *map(list, zip(SPEEDS, values[s], strict=True)))
            ),
        ],
        "across": [["b", *(f"{name}({sigma}={s})" for s in SIGMAS)], *map(list, columns)],
        "corner": [[f"b\\{sigma}", *SIGMAS], *map(list, columns)],
        "two lines": [["", Span(sigma, 2), None], ["b", *SIGMAS], *map(list, columns)],
        "on its side": [["b", *SPEEDS], *([f"{name}({sigma}={s})", *values[s]] for s in SIGMAS)],
        "scaled": [[sigma, "b", f"{name}×10"], *([s, b, value.scaleb(1)] for s, b, value in rows)],
    }
    layout = chance.choice(list(layouts))
    return layout, layouts[layout], chance.choice(["Critical lengths for θ = 2", "Lengths a* (θ=2; κ=1)"])


def grid_table(chance):
    """Return two errors with their rates."""
    grids = [
        ("N", COUNTS),
        ("N", [f"{n}x{n}" for n in COUNTS]),
        ("N", [f"{n}^2" for n in COUNTS]),
        (chance.choice(["h", "Δx"]), [1 / Decimal(n) for n in COUNTS]),
        ("h", [f"1/{n}" for n in COUNTS]),
    ]
    name, sizes = chance.choice(grids)
    gap, word = chance.choice(["-", "--", ""]), chance.choice(["rate", "order", "EOC"])
    errors = [[f"err_{k}", *map(Decimal, ERRORS[k])] for k in ERRORS]
    rates = [[f"{word}_{k}", gap, *[Decimal(RATES[k])] * 3] for k in RATES]
    grid, nameless = [name, *sizes], [[word, *each[1:]] for each in rates]
    columns = {
        "beside": [grid, errors[0], nameless[0], errors[1], nameless[1]],
        "at the end": [grid, *errors, *chance.sample(rates, 2)],
        "by arithmetic": [grid, *errors, *chance.sample(nameless, 2)],
    }
    layouts = {key: list(map(list, zip(*each, strict=True))) for key, each in columns.items()}
    layouts["on its side"] = columns["beside"]
    layouts["groups"] = [
        ["", Span("u", 2), None, Span("p", 2), None],
        [name, *["error", word] * 2],
        *layouts["beside"][1:],
    ]
    layouts["across"] = [["", *(f"{name}={size}" for size in sizes)], errors[0], nameless[0], errors[1], nameless[1]]
    layout = chance.choice(list(layouts))
    return layout, layouts[layout], chance.choice(["", "Errors and orders at t = 1"])


def lengths_in(path):
    entries = read_entries(path, Options())[0]
    if faults := [each for each in entries if each.fault]:
        raise InputError(f"{faults[0].place}: {faults[0].fault}")
    return sorted((float(k.problem.sigma), float(k.problem.b), k.problem.theta, str(k.number)) for k in entries)


def orders_in(path):
    found = harness.grid_study(path)
    return [(round(order, 6), agree) for order, agree in zip(found.order, found.rates_agree, strict=True)]


KNOWN = {
    "audit": (
        printed_table,
        lengths_in,
        [(float(s), float(b), "2", v) for s in SIGMAS for b, v in zip(SPEEDS, LENGTHS[s], strict=True)],
    ),
    "order": (grid_table, orders_in, [(2, True), (1, True)]),
}


def trial(command, seed, path):
    chance = random.Random(seed)
    kind, (layout, rows, caption) = chance.choice(TEXTS + BOOKS), KNOWN[command][0](chance)
    # Only LaTeX and spreadsheets can merge cells.
    if layout == "merged" and kind not in ("latex", *BOOKS):
        kind = "latex"
    path.write_bytes(written(chance, kind, rows, caption))
    return kind, layout


@pytest.mark.parametrize("command", KNOWN)
def test_a_known_table_is_read_rightly_or_refused_with_its_place(tmp_path, command):
    (_, read, right), refused = KNOWN[command], Counter()
    for seed in SEEDS:
        kind, layout = trial(command, seed, tmp_path / "table")
        try:
            assert read(tmp_path / "table") == right, (seed, kind, layout)
        except InputError as error:
            assert re.search(r"(line|row|column) \d", str(error)), (seed, kind, layout)
            refused[kind] += 1
    # Between spaces an empty cell leaves no trace, so only there is a refusal in order.
    assert refused.keys() <= {"spaces"} and refused.total() < len(SEEDS) / 20
