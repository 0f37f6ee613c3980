"""Stored tables: one CSV file a case and solver, and a log of why each was written."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

import msgspec

from cases import InputError
from cases.case import Case
from cases.text import read_text
from harness.results.document import Reason
from harness.results.result import Record
from harness.support.environment import environment
from harness.support.files import require_folder, safe_name, write_together
from harness.support.turns import turn_at

FORMAT = 1
# The folders of our own solvers; `published` is not among them.
FOLDERS = {"fast": "regression", "reference": "reference"}
# The tables of a solver under test are in a folder of its own, inside this one.
_OTHERS = "solvers"
_LOG = "changes.jsonl"
_ROW = re.compile(r"([a-z_0-9]+(?:\[\d+\])?),([^,\s]+)")


@dataclass(frozen=True)
class Table:
    """A stored table as it was found: `current`, `missing`, `stale`, `edited` or `damaged`.

    A missing one has `vanished` if the log says that it was once written.
    """

    state: str
    problem: str = ""
    record: Record = field(default_factory=dict)
    checksum: str = ""
    vanished: bool = False


def other_solver(label: str) -> str:
    """Return what the store calls a solver under test."""
    return f"{_OTHERS}/{safe_name(label)}"


def render(case: Case, record: Record) -> str:
    """Return the text of a table. It depends on the case and the values alone."""
    header = f"# format: {FORMAT}\n# inputs: {case.fingerprint}\n# checksum: {_checksum(record)}\n"
    return header + "quantity,value\n" + "".join(f"{name},{value}\n" for name, value in record.items())


def parse(case: Case, text: str) -> Table:
    header: dict[str, str] = {}
    record: Record = {}
    for line_number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line.startswith(("<<<<<<<", "=======", ">>>>>>>", "|||||||")):
            return Table("damaged", f"line {line_number} is a merge conflict marker")
        if match := re.fullmatch(r"# (\w+): (\w+),*", line) or _ROW.fullmatch(line):
            target = header if line.startswith("#") else record
            if match[1] in target:
                return Table("damaged", f"line {line_number} repeats {match[1]}")
            target[match[1]] = match[2]
        elif line.strip(","):
            return Table("damaged", f"line {line_number} is not `quantity,value`")
    if header.keys() != {"format", "inputs", "checksum"} or record.pop("quantity", None) != "value" or not record:
        return Table("damaged", "its header or its rows are missing")
    if header["format"] != str(FORMAT):
        return Table("damaged", f"it has format {header['format']}, and this version reads format {FORMAT}")
    if header["inputs"] != case.fingerprint:
        return Table("stale", "the case changed since the table was stored", record, header["checksum"])
    if header["checksum"] != _checksum(record):
        return Table("edited", "its checksum does not match: it was edited by hand, damaged or merged badly", record)
    return Table("current", "", record, header["checksum"])


def _checksum(record: Record) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Store:
    """The `tables` folder of one catalogue."""

    folder: Path

    def path(self, solver: str, case: Case) -> Path:
        return self.folder / FOLDERS.get(solver, solver) / f"{safe_name(case.id)}.csv"

    def read(self, solver: str, case: Case) -> Table:
        path = self.path(solver, case)
        if not path.exists():
            if (solver, case.id) in self._logged():
                gone = f"{_LOG} says that {FOLDERS.get(solver, solver)}/{path.name} was stored, and it is gone"
                return Table("missing", gone, vanished=True)
            return Table("missing", "no table is stored")
        try:
            return parse(case, read_text(path))
        except InputError as error:
            return Table("damaged", str(error))

    def write(self, solver: str, records: Mapping[Case, Record], reason: str) -> None:
        """Log the reason, then replace each table. An interruption leaves every table whole and explained."""
        require_folder(self.folder)
        entry = {
            "format": FORMAT,
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "solver": solver,
            "reason": reason,
            "environment": environment(),
            "tables": {case.id: _checksum(record) for case, record in records.items()},
        }
        with turn_at(self.folder, ".update.lock"):
            log = self.folder / _LOG
            earlier = log.read_bytes().rstrip(b"\r\n") + b"\n" if log.exists() else b""
            tables = {self.path(solver, case): render(case, record) for case, record in records.items()}
            write_together({log: earlier + json.dumps(entry).encode() + b"\n", **tables})

    def reasons(self) -> dict[tuple[str, str, str], Reason]:
        """Return the latest log entry for each (solver, case id, checksum)."""
        log = self.folder / _LOG
        found: dict[tuple[str, str, str], Reason] = {}
        for line in log.read_text(encoding="utf-8-sig", errors="replace").split("\n") if log.is_file() else []:
            try:
                entry = json.loads(line)
                about = msgspec.convert(entry, Reason)
                found |= {(entry["solver"], *table): about for table in entry["tables"].items()}
            except (ValueError, KeyError, AttributeError, msgspec.ValidationError):
                continue  # The tables of an unreadable line are reported as having no recorded reason.
        return found

    def _logged(self) -> frozenset[tuple[str, str]]:
        try:
            status = (self.folder / _LOG).stat()
        except OSError:
            return frozenset()
        return _ever_written(self, (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _ever_written(store: Store, _version: tuple[int, ...]) -> frozenset[tuple[str, str]]:
    """Return each (solver, case id) of the log, which is thus read once and not once a case."""
    return frozenset(key[:2] for key in store.reasons())
