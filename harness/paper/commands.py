"""The commands that are about the paper: certify, search and benchmark."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.errors import SolverError, require_known
from cases.printing import lines
from cases.settings import from_settings
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import print_json, print_table
from harness.support.progress import with_progress


@with_example("quench-vv certify lemma-3.2 --length 2 --b -2 --intervals 10 --tau 0.001")
@click.argument("claim")
@options.settings
@click.option(
    "--steps",
    type=click.IntRange(1, 10_000),
    default=10,
    show_default=True,
    help="Steps to follow, for a claim about a run.",
)
@options.digits
@options.as_json
def certify(claim: str, steps: int, digits: int, as_json: bool, **settings: Any) -> None:
    """Decide rigorously whether a problem refutes CLAIM.

    CLAIM is the id of a statement in section 3 of the paper by Dong, Zhu, Sheng and Zhao, such as lemma-3.2 or
    corollary-3.1. For lemma-3.4 the source is the predictor unless --source is given. For theorem-3.1, --until is
    the final time, and a grid of at most 16 intervals is refined.
    """
    from harness.paper.decisions import decide
    from harness.paper.statements import MATRIX_STATEMENTS, STEP_STATEMENTS

    require_known("claim", [claim], (*MATRIX_STATEMENTS, *STEP_STATEMENTS))
    if claim == "lemma-3.4":
        settings["source"] = settings["source"] or "predictor"
    problem, scheme = from_settings(settings)
    decision = decide(claim, problem, scheme, steps, digits)
    document: dict[str, Any] = {"claim": claim, "outcome": decision.outcome, "reason": decision.reason}
    if decision.witness:
        document |= vars(decision.witness)
    if claim in STEP_STATEMENTS:
        document["source"] = scheme.source
    document |= decision.certificate.flat()
    if as_json:
        print_json(document)
    else:
        click.echo(lines(document))


@with_example("quench-vv search --trials 50")
@click.option("--seed", type=int, default=1, show_default=True, help="Seed of the random problems.")
@click.option("--trials", type=click.IntRange(1, 1_000_000), default=1500, show_default=True, help="Problems to draw.")
@options.as_json
def search(seed: int, trials: int, as_json: bool) -> None:
    """Look for counterexamples to the paper's theorems.

    It draws random problems, shrinks each kind of find to round numbers, certifies it, and prints its command.
    """
    from harness.paper.studies.search import search as run_search

    done = run_search(seed, trials, lambda draws: with_progress(draws, trials, "problems"))
    if as_json:
        print_json(done)
        return
    print_table(
        [
            ("claim", "tested", "violated"),
            *((name, str(count), str(done.violated[name])) for name, count in done.tested.items()),
        ]
    )
    for find in done.finds:
        click.echo(
            f"\n{find.claim}, {find.regime}, {'certified' if find.certified else 'NOT certified'}:\n  {find.command}"
        )


@with_example("quench-vv benchmark --classical --out classical.csv")
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE.csv", help="[default: the table shipped with the project]"
)
@click.option("--wider", is_flag=True, help="The second table: rectangles, MEMS profiles and weights.")
@click.option("--classical", is_flag=True, help="The third table: Bratu, pull-in, blow-up and singular fluxes.")
@click.option(
    "--prove",
    "witnesses",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Also prove the bounds again, which takes an hour. Witnesses go to this folder, and any there are reused.",
)
@options.jobs
def benchmark(out: Path | None, wider: bool, classical: bool, witnesses: Path | None, jobs: int | None) -> None:
    """Recompute a table of benchmark values.

    By default it is that of the equation's own a* and T for the paper's cases.
    """
    from harness.continuum import stored
    from harness.paper import benchmark as table
    from harness.paper import bounds
    from harness.paper.other_benchmarks import CLASSICAL, WIDER
    from harness.running.parallel import Workers
    from harness.support.environment import is_checkout
    from harness.support.files import require_folder, write_atomically

    if out is None and not is_checkout():
        raise InputError("the shipped table belongs to the installation; give --out FILE.csv")
    if wider and classical:
        raise InputError("give --wider or --classical, not both")
    other = WIDER if wider else CLASSICAL if classical else None
    path = out or (other.path if other else stored.PATH)
    for folder in filter(None, (path.parent, witnesses)):
        require_folder(folder)
    chosen: Any = other or table
    points = other.cases() if other else table.points()
    values = dict(Workers(jobs, progress=True).map(chosen.converge, points, table.lost_point, "values"))
    proven = None
    if witnesses:
        problems = [case.problem for case in other.cases()] if other else list(map(stored.problem_at, table.points()))
        proven = dict(
            Workers(jobs, progress=True).map(partial(bounds.proven, witnesses), problems, bounds.lost, "proofs")
        )
    write_atomically(path, chosen.render(values, proven))
    click.echo(f"Benchmark table: {path}")
    if missed := sum(not each.meets_target for each in values.values()):
        raise SolverError(f"{missed} of {len(values)} values are not converged; their rows say why")


COMMANDS = (certify, search, benchmark)
