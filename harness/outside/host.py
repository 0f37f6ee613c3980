"""Runs a Python solver for the harness: `python -m harness.outside.host SPEC [FOLDER]`, one JSON request a line.

In a process of its own, the solver can crash, hang or print without harming the run.
"""

import importlib
import importlib.util
import io
import json
import os
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cases.settings import from_settings

_KEYS: dict[str, tuple[str, ...]] = {
    "Solution": ("status", "time", "x", "v", "quenching_time", "quenching_location", "y", "quenching_location_y"),
    "CriticalLength": ("critical_length",),
    "CriticalLoad": ("critical_load",),
}


def load(spec: str, folder: str | None = None) -> Callable[..., Any]:
    """A module is looked for in `folder`, or else in the working folder."""
    where, _, name = spec.rpartition(":")
    if where.endswith(".py"):
        path = Path(where).resolve()
        sys.path.insert(0, str(path.parent))
        found = importlib.util.spec_from_file_location("solver_under_test", path)
        assert found is not None and found.loader is not None
        module = sys.modules[found.name] = importlib.util.module_from_spec(found)
        found.loader.exec_module(module)
    else:
        sys.path.insert(0, folder or str(Path.cwd()))
        module = importlib.import_module(where)
    function = getattr(module, name)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    return function


def answer(function: Callable[..., Any], line: str) -> str:
    request = json.loads(line)
    settings = request["problem"] | request["scheme"]
    for b, c in (("b", "c"), ("b_y", "c_y")):
        if settings.get(b) is not None:
            del settings[c]
    problem, scheme = from_settings(settings | ({"load": "critical"} if request["task"] == "critical-load" else {}))
    start = _cpu_time()
    try:
        solution = function(problem, scheme)
    except NotImplementedError:
        return json.dumps({"status": "unsupported"})
    seconds = _cpu_time() - start
    due = f"Critical{problem.sought.title()}" if problem.sought else "Solution"
    keys = _KEYS[due]
    keys += ("history",) * bool(request.get("history"))
    if isinstance(solution, Mapping):
        values = {key: solution[key] for key in ("status", *keys) if key in solution}
    elif hasattr(solution, keys[0]):
        values = {key: getattr(solution, key, None) for key in keys}
    elif problem.sought and hasattr(solution, "__float__"):
        values = {keys[0]: solution}
    else:
        raise TypeError(f"the function returned {type(solution).__name__}, not a {due}")
    values["seconds"] = seconds
    return json.dumps(values, default=_plain)


def _plain(value: Any) -> Any:
    """An array, a DataFrame or any kind of number."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return value.to_dict("list") if hasattr(value, "to_dict") else float(value)


def _cpu_time() -> float:
    """That of this process and of the programs that it has waited for."""
    return time.process_time() + os.times().children_user + os.times().children_system


def describe(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__)[2:] if not frame.filename.startswith("<")]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return json.dumps({"raised": f"{type(error).__name__}: {str(error)[:500]}{place}"})


def main() -> None:
    # Whatever the solver prints, even from compiled code, goes to standard error and not into the answers.
    answers, requests = os.fdopen(os.dup(1), "w", buffering=1), os.fdopen(os.dup(0))
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        function = load(*sys.argv[1:])
    except (Exception, SystemExit) as error:
        print(describe(error), file=answers)
        return
    print("{}", file=answers)
    for line in requests:
        try:
            print(answer(function, line), file=answers)
        except (Exception, SystemExit) as error:
            print(describe(error), file=answers)


if __name__ == "__main__":
    main()
