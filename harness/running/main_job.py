"""The main job: which cases and studies run, and the one document that every report is made from."""

import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from cases.case import Case
from cases.collection import Catalogue
from cases.published import AS_RUN, printed_values, tolerance_in_words
from harness.continuum.stored import stored_rows
from harness.outside.solver import OutsideSolver
from harness.paper.claims import VERDICTS, judge_claims, register
from harness.paper.studies import grids, readings, rivals, search, sharpness
from harness.paper.trends import check_trend
from harness.results.result import (
    ERROR,
    FAILING,
    KNOWN,
    MATCHES,
    PASS,
    RESULTS_FORMAT,
    STATUSES,
    Outcome,
    Result,
    strict,
)
from harness.running.runner import Job, job_for, lost_case, run_case
from harness.running.selection import describe
from harness.store.tables import Store
from harness.support.environment import environment
from harness.support.repeat import command_line
from harness.support.words import NAMES, counted
from reference.arithmetic.precision import DIGITS, GUARD_DIGITS

STUDIES: dict[str, Callable[[], Outcome]] = {
    "rivals": rivals.outcome,
    "search": search.outcome,
    "readings": readings.outcome,
    "grids": grids.outcome,
    "sharpness": sharpness.outcome,
}
# A study that also runs with a part of the catalogue, if that holds every case with this tag.
_STUDY_TAGS = {"rivals": AS_RUN, "readings": "table-10"}
_COUNTED = ("quenching_time", "quenching_location", "critical_length", "milne_order")
_HEADLINE_VALUES = (
    "status",
    "quenching_time",
    "quenching_location",
    "critical_length",
    "milne_order_v",
    "milne_order_vt",
)
_COMMANDS = {"run": "solve", "milne": "milne", "critical-length": "critical-length"}

# A case to check, or the name of a study.
Task = Job | str


def perform(task: Task) -> Outcome:
    if isinstance(task, Job):
        return run_case(task)
    try:
        return STUDIES[task]()
    except Exception as error:
        return lost(task, f"{type(error).__name__}: {error}")


def lost(task: Task, cause: str) -> Outcome:
    if isinstance(task, Job):
        return lost_case(task, cause)
    return Outcome(task, (Result(ERROR, "all", cause, case=task, check=task),))


@dataclass(frozen=True)
class Plan:
    catalogue: Catalogue
    cases: Sequence[Case]
    live_reference: bool = False
    outside: OutsideSolver | None = None
    left_out: int = 0

    @property
    def judges_paper(self) -> bool:
        return self.catalogue.file is None and self.outside is None

    def studies(self) -> list[str]:
        """All of them with the whole catalogue; with a part, only those whose cases are all in it."""
        if not self.judges_paper:
            return []
        left_out = set(self.catalogue.cases) - set(self.cases)
        whole = [name for name, tag in _STUDY_TAGS.items() if all(tag not in case.tags for case in left_out)]
        return whole if left_out else list(STUDIES)

    def tasks(self) -> list[Task]:
        """Return the work, the long tasks first so that no core idles at the end."""
        cases = sorted(self.cases, key=lambda case: case.kind != "milne")
        return [
            *self.studies(),
            *(job_for(self.catalogue, case, self.live_reference, self.outside) for case in cases),
        ]

    def document(self, finished: Sequence[Outcome]) -> dict[str, Any]:
        """Return the content of results.json."""
        outcomes = {outcome.case: outcome for outcome in finished}
        results = [
            result for name in (*(case.id for case in self.cases), *self.studies()) for result in outcomes[name].results
        ]
        for claim in register() if self.judges_paper else ():
            if "trend" in claim:
                results += check_trend(claim["id"], claim["trend"], self.cases)
        claims = judge_claims(results)
        shipped = self.cases if self.catalogue.file is None else ()
        sources = {each.source for case in shipped for each in case.expect}
        return strict(
            {
                "format": RESULTS_FORMAT,
                "environment": environment() | {"reference_digits": DIGITS, "guard_digits": GUARD_DIGITS},
                "summary": self._summary(results, claims),
                "claims": claims,
                "checks": results,
                "cases": self._cases(outcomes),
                "studies": {name: outcomes[name].data for name in self.studies()},
                "printed": [asdict(row) for row in printed_values() if row.source in sources],
                "benchmark": [row for row in stored_rows() if row["source"] in sources],
            }
        )

    def _summary(self, results: Sequence[Result], claims: Sequence[dict[str, Any]]) -> dict[str, Any]:
        counts = Counter(result.status for result in results)
        failed, checked = sum(counts[status] for status in FAILING), counts[PASS] + counts[KNOWN]
        tally = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        lead = "Failed" if failed else "Passed" if checked else "Failed, because nothing could be checked"
        paper = {case.id for case in self.cases if "paper" in case.tags and self.catalogue.file is None}
        printed = [each for each in results if each.check == "published" and each.case in paper and each.tolerance]
        reproduced = {
            quantity: {"reproduced": sum(each.status == PASS for each in rows), "printed": len(rows)}
            for quantity in _COUNTED
            if (rows := [each for each in printed if each.quantity.startswith(quantity)])
        }
        matches = Counter(each.match for each in results if each.match and self.judges_paper)
        unseen = f" Left out: {self.left_out} more, with keys that --supports does not name." * bool(self.left_out)
        verdicts = Counter(claim["verdict"] for claim in claims)
        return {
            "green": bool(checked and not failed),
            "headline": f"{lead}: {counted(len(self.cases), 'case')}; {tally}.{unseen}",
            "cases": len(self.cases),
            "left_out": self.left_out,
            "catalogue": self.catalogue.file.name if self.catalogue.file else "the shipped catalogue",
            "solver": self.outside.name if self.outside else None,
            "judges_paper": self.judges_paper,
            "own_scheme": bool(self.outside and self.outside.own_scheme),
            **{status: counts[status] for status in STATUSES},
            "reproduced": reproduced,
            "names": {quantity: NAMES[quantity] for quantity in _COUNTED},
            "within": {quantity: tolerance_in_words(quantity) for quantity in _COUNTED},
            "digits": {match: matches[match] for match in MATCHES} if matches else {},
            "verdicts": {verdict: verdicts[verdict] for verdict in VERDICTS}
            if verdicts["untested"] < len(claims)
            else {},
        }

    def _cases(self, outcomes: dict[str, Outcome]) -> list[dict[str, Any]]:
        store = Store(self.catalogue.tables)
        reasons = store.reasons()
        options = ["--cases", str(self.catalogue.file)] if self.catalogue.file else []
        if self.outside:
            options += ["--solver" if self.outside.function else "--solver-command", self.outside.name]
            options += ["--own-scheme"] * self.outside.own_scheme
            options += ["--supports", ",".join(self.outside.supports)] * bool(self.outside.supports)
        described = []
        for case in self.cases:
            outcome = outcomes[case.id]
            tables = {solver: store.read(solver, case) for solver in ("fast", "reference")}
            described.append(
                describe(case)
                | {
                    "command": "quench-vv run " + shlex.join([*options, *["--"] * case.id.startswith("-"), case.id]),
                    "solve_command": command_line(_COMMANDS[case.kind], case.problem, case.scheme),
                    "reference_origin": outcome.reference_origin,
                    "fast": {name: outcome.fast[name] for name in _HEADLINE_VALUES if name in outcome.fast},
                    "reference": {
                        name: outcome.reference[name] for name in _HEADLINE_VALUES if name in outcome.reference
                    },
                    "tables": {
                        solver: reasons.get((solver, case.id, table.checksum))
                        for solver, table in tables.items()
                        if table.state != "missing"
                    },
                    "curves": outcome.data,
                }
            )
        return described
