"""The command that gives proven bounds."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from cases import InputError
from cases.problem import PROBLEM_KEYS
from cases.settings import from_settings
from harness.cli import options
from harness.cli.help import with_example
from harness.cli.output import show
from harness.interface import proofs
from harness.proofs.proof import count_of_bounds
from harness.support.words import flag


@with_example("quench-vv prove --b 0.4 --out proof.json", "quench-vv prove --check proof.json")
@partial(options.settings, keys=PROBLEM_KEYS)
@click.option(
    "--accuracy",
    type=float,
    metavar="R",
    help="The relative width to aim at.  [default: 1e-6; for T 1e-4, or 1e-3 if sigma < 2]",
)
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Save the bounds with their witnesses.")
@click.option("--check", type=click.Path(path_type=Path), metavar="FILE", help="Verify a saved file, with no search.")
@options.as_json
def prove(accuracy: float | None, out: Path | None, check: Path | None, as_json: bool, **settings: Any) -> None:
    """Prove bounds on a critical value or a quenching time.

    The value is the critical length a*, or with --length the quenching or blow-up time T. With --load critical too,
    it is the critical load. The exit status is 1 unless both bounds are proven.
    """
    from harness.support.files import require_file, require_folder

    if check:
        for name in (
            name for name, value in {"accuracy": accuracy, "out": out, **settings}.items() if value is not None
        ):
            raise InputError(
                f"--check takes the problem and its bounds from the file, so it cannot go with {flag(name)}"
            )
        proof = proofs.check_proof(check, progress=True)
    else:
        problem = from_settings(settings)[0]
        if out:
            require_file(out)
            require_folder(out.parent)
        proof = proofs.prove(problem, accuracy, progress=True)
    has_bound = count_of_bounds(proof) > 0
    if out and not has_bound:
        click.echo(f"warning: {out} was not written, because the bounds are not proven", err=True)
    try:
        show(proof, as_json, proof.proven)
    finally:
        if out and has_bound:
            proof.save(out)


COMMANDS = (prove,)
