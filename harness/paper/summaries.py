"""The sentences that say what a claim's results show, and what they rule out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import ROUND_UP, Context

from cases.published import tolerance_in_words
from harness.paper.register import AGAINST, EXACT, FOR, FURTHER, ONE_STEP, OPEN, Entry, Trend
from harness.results.result import PASS, Result
from harness.support.words import NAMES, counted, listed, percent

# Results by their bearing on one claim.
ByBearing = Mapping[str, Sequence[Result]]
_STUDIES = {"search": "the problems of the random search", "order": "the problems of Table 10 whose order has settled"}


def summary(claim: Entry, by: ByBearing, failed: Sequence[Result]) -> str:
    if failed:
        return f"There is no verdict, because checks failed on {_where(failed)}."
    results = [each for found in by.values() for each in found]
    checks = {each.check for each in results}
    if not results:
        return "No case of this run bears on it."
    if checks == {"rivals"}:
        return results[0].message
    if checks <= {"published", "readings"}:
        return digits(results) if all(each.match for each in results) else _printed(results)
    if claim.trend and "trend" in checks:
        return _by_author(claim, results) if claim.trend.author else _trend(claim.trend, by)
    if by[AGAINST]:
        return _refuted(by)
    if not by[FOR]:
        return f"It could not be decided on {_where(results)}."
    if claim.cannot_fail:
        return f"With a small τ it cannot fail, so nothing is ruled out by its holding on {_where(by[FOR])}."
    proof = "The manual proves it." if claim.proven else "That is not a proof."
    return f"It holds on {_where(by[FOR])}. {proof}"


def digits(times: Sequence[Result]) -> str:
    """Say how closely backward Euler gives these printed times."""
    counts = Counter(each.match for each in times)
    rest = [
        f"{counts[match]} {'is' if counts[match] == 1 else 'are'} {words}"
        for match, words in ((ONE_STEP, "one step off"), (FURTHER, "further off"))
        if counts[match]
    ]
    given = f"Backward Euler gives {counts[EXACT]} of {counted(len(times), 'time')} to the last digit"
    return f"{given}; {listed(rest)}." if rest else f"{given}."


def digit_count(matches: Mapping[str, int]) -> str:
    return (
        f"With a step fitted to each table, backward Euler matches {matches[EXACT]} of the {sum(matches.values())} "
        "printed times to the last digit"
    )


def strongest(against: Sequence[Result]) -> Sequence[Result]:
    """Return the counterexamples that meet both readings of c_max if there are any, else all."""
    return [each for each in against if each.witness and each.witness.meets_both] or against


def _where(results: Sequence[Result]) -> str:
    cases = {each.case for each in results}
    studies = [words for name, words in _STUDIES.items() if name in cases]
    return listed([counted(len(cases) - len(studies), "case")] * (len(cases) > len(studies)) + studies)


def _refuted(by: ByBearing) -> str:
    shown = strongest(by[AGAINST])
    witnesses = [each.witness for each in shown if each.witness]
    cases = {each.case for each in shown} - {"search"}
    searched = any(each.case == "search" for each in shown)
    lead = f"It fails on {counted(len(cases), 'case')}" if cases else "It fails on a problem that the search found"
    lead += ", and on problems that the search found" * (searched and bool(cases))
    if witnesses and witnesses[0].meets_both:
        lead += ", whether c_max is read as signed or as absolute"
    elif witnesses:
        lead += ", but only if c_max is read as the largest |c|"
    else:
        lead += f": {'for one, ' * (len(cases) > 1)}{shown[0].message}"
    sentences = [f"{lead}."]
    needs = {each.needs_large_tau for each in witnesses}
    if False in needs:
        sentences.append("The failure does not need a large τ.")
    elif witnesses:
        sentences.append("The failure needs a large τ." if needs == {True} else "A smaller τ was not tried.")
    if others := {each.case for each in by[FOR]} - {each.case for each in by[AGAINST]} - {"search"}:
        sentences.append(f"It holds on {counted(len(others), 'other case')}.")
    return " ".join(sentences)


def _printed(results: Sequence[Result]) -> str:
    values = [each for each in results if each.check == "published"]
    parts = []
    for quantity in dict.fromkeys(each.quantity for each in values):
        rows = [each for each in values if each.quantity == quantity]
        matched = sum(each.status == PASS for each in rows)
        parts.append(f"{matched} of {len(rows)} {NAMES[quantity]} {tolerance_in_words(quantity)}")
    studies = [each.message for each in results if each.check != "published"]
    return " ".join([f"We reproduce {listed(parts)}."] * bool(parts) + studies)


def _by_author(claim: Entry, results: Sequence[Result]) -> str:
    sentences = []
    for author in dict.fromkeys(str(each.data) for each in results):
        rows = [each for each in results if each.data == author]
        misses = [float(each.computed or 0) for each in rows if each.claims[claim.id] == AGAINST]
        agreeing, names = len(rows) - len(misses), listed(author.split("-"))
        sentences.append(
            f"Against {names}, {agreeing} of {counted(len(rows), 'time')} {'is' if agreeing == 1 else 'are'} within 1 %"
            + (f", and the rest differ by up to {percent(max(misses))}." if misses else ".")
        )
    return " ".join(sentences)


def _trend(trend: Trend, by: ByBearing) -> str:
    against, holding, undecided = (by[kind] for kind in (AGAINST, FOR, OPEN))
    total = len(against) + len(holding) + len(undecided)
    one, many = ("series", "series") if trend.along else ("value", "values")

    def share(count: int) -> str:
        if count < total:
            return f"{count} of {total} {many}"
        return {1: f"the one {one}", 2: f"both {many}"}.get(total, f"all {total} {many}")

    if proofs := [each.message for each in against if each.check != "trend"]:
        return f"It fails: {proofs[0]}."
    if against:
        worst = max(against, key=lambda each: float(each.computed or 0))
        size = percent(float(worst.computed or 0))
        return f"It fails on {share(len(against))}, by up to {size} ({worst.where}: {worst.message})."
    if not holding:
        return "The values are missing, or too coarse to decide it."
    sentence = f"It holds on {share(len(holding))}"
    if trend.along:
        sentence += f", where a reversal of {rounded_up(max(each.tolerance or 0 for each in holding))} would have shown"
    return sentence + (". In the rest, values are missing or too coarse to decide it." if undecided else ".")


def rounded_up(size: float, digits: int = 1) -> str:
    return f"{Context(prec=digits, rounding=ROUND_UP).create_decimal(f'{size:.6g}'):g}"
