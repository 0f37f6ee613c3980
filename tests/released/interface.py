"""Lists what a program can rely on, a line a fact: flags, parameters, JSON keys that hold something, and ids.

It uses only what every release has, so it can be run on any. At a release, save its output beside this file:

    python -m tests.released.interface > tests/released/COMMIT.txt
"""

import dataclasses
import importlib
import inspect
import json
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import click
from click.testing import CliRunner

from harness.cli import command

MODULES = ("cases", "reference", "harness", "harness.testing")
FILES = {
    "cases.toml": """
[[case]]
id = "run"
tags = ["small"]
problem = { sigma = 1.8, length = 2, b = 0.5 }
scheme = { intervals = 10, tau = 0.001 }
expect.quenching_time = { value = 0.65, rtol = 0.1, source = "a guess" }
""",
    "grids.csv": "h,q\n0.8,1.64\n0.4,1.16\n0.2,1.04\n0.1,1.01\n",
    "table.csv": "sigma,a,T\n2,2,0.7789\n",
    "solver.py": "open('request.json', 'w').write(input()); print('{\"status\": \"unsupported\"}')",
}
SMALL = "--length 2 --intervals 8"
# Each command, and the files of JSON that it writes. Facts name a command by its number, so add new ones at the end.
COMMANDS = {
    "list --cases cases.toml": (),
    "update --cases cases.toml --reason first --jobs 1": ("tables/changes.jsonl",),
    "run --cases cases.toml --out old --jobs 1": ("old/results.json",),
    "run dawson negative-convection table-3_b0.4 --out new --compare old/results.json --jobs 1": ("new/results.json",),
    "run --cases cases.toml --jobs 1 --solver-command PYTHON": ("request.json",),
    f"solve {SMALL}": (),
    f"solve {SMALL} --tau 0.01 --solver reference": (),
    "solve --length 3 --intervals 4 --aspect 1": (),
    "solve --length 2 --converged": (),
    "critical-length --intervals 8": (),
    "critical-length --intervals 4 --aspect 1": (),
    "critical-length --converged": (),
    f"lemmas {SMALL} --tau 0.001": (),
    f"lemmas {SMALL} --tau 0.001 --solver reference": (),
    f"milne {SMALL} --until 0.1": (),
    f"certify lemma-3.2 {SMALL} --tau 0.001 --b -2": (),
    "order grids.csv": (),
    "audit table.csv --out audit --jobs 1": ("audit/audit.json",),
    f"sweep {SMALL} --vary b=0 --out sweep.csv": (),
    "search --trials 3": (),
}


def flags():
    context = click.Context(command)
    for name in command.list_commands(context):
        for place, each in enumerate(command.get_command(context, name).params):
            if isinstance(each, click.Argument):
                yield f"flag {name} argument {place}"
                continue
            for flag in (*each.opts, *each.secondary_opts):
                yield f"flag {name} {flag}{'' if each.is_flag else '=VALUE'}"
                yield from [f"flag {name} {flag} is optional"] * (not each.required)
                yield from (f"flag {name} {flag}={choice}" for choice in getattr(each.type, "choices", ()))


def parameters():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, label = getattr(module, name), f"python {module.__name__}.{name}"
            yield label
            if dataclasses.is_dataclass(thing):
                yield from (f"{label}.{each.name}" for each in dataclasses.fields(thing))
            elif not inspect.isfunction(thing):
                continue
            given = inspect.signature(thing).parameters.values()
            required = [each.name for each in given if each.default is each.empty and "VAR" not in each.kind.name]
            yield f"{label} requires {required}"
            for place, each in enumerate(given):
                yield f"{label}({each.name})"
                yield from [f"{label}({each.name}) at {place}"] * (each.kind == each.POSITIONAL_OR_KEYWORD)


def keys(value, path):
    """Yield the path of every key, and again of each that holds something."""
    # Which claims one result bears on is a finding, and may be corrected.
    if path.endswith("checks[].claims"):
        return
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        yield from [f"{path}.{key} is filled"] * (inner not in (None, "", [], {}))
        yield from keys(inner, f"{path}.{key}")
    for inner in value if isinstance(value, list) else ():
        yield from keys(inner, f"{path}[]")


def printed(line):
    """Return what the command prints with --json, or None if this release lacks it."""
    words = [f'"{sys.executable}" solver.py' if word == "PYTHON" else word for word in line.split()]
    done = CliRunner().invoke(command, [*words, "--json"], catch_exceptions=False)
    return None if done.exit_code == 2 else json.loads(done.stdout.splitlines()[-1])


def outputs():
    with tempfile.TemporaryDirectory() as place, chdir(place):
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        for number, (line, files) in enumerate(COMMANDS.items(), 1):
            if (found := printed(line)) is not None:
                yield from keys(found, f"json {number} {line.split()[0]} ")
                for name in files:
                    yield from keys(json.loads(Path(name).read_bytes()), f"json {name} ")
        yield from (f"claim {each['id']}" for each in json.loads(Path("new/results.json").read_bytes())["claims"])
        cases = printed("list")["cases"]
        yield from (f"case {each['id']}" for each in cases)
        yield from (f"{kind[:-1]} {name}" for each in cases for kind in ("tags", "checks") for name in each[kind])


def facts():
    return {*flags(), *parameters(), *outputs()}


if __name__ == "__main__":
    print(*sorted(facts()), sep="\n")
