"""The functions that give proven bounds."""

from os import PathLike
from pathlib import Path

from cases import InputError, Problem, limits
from cases.errors import require_in_range
from harness.interface.problems import checked
from harness.proofs.proof import Proof


def prove(problem: Problem, accuracy: float | None = None, *, progress: bool = False) -> Proof:
    """Enclose the differential equation's own quenching time or critical value between two proven bounds.

    Parameters
    ----------
    problem : Problem
        With a length the value is T. Without one it is a*, and with the load "critical" it is λ*.
    accuracy : float, optional
        The relative width to aim at. By default it is 1e-6 for a* and λ*, and for T 1e-4 if σ = 2 and else 1e-3.
    progress : bool
        Whether to name each stage of the proof of a time on standard error.

    Returns
    -------
    Proof
        If it is not `proven`, its `reason` says why. `save` writes it to a file.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> proof = harness.prove(Problem(length=1, load="critical", ball=2, reaction="exp(v)", kappa="inf"))
    >>> proof.proven, proof.lower < 2 < proof.upper
    (True, True)
    """
    checked(problem, None)
    require_in_range("accuracy", accuracy, *limits.PROVEN_WIDTH["critical" if problem.sought else "time"])
    from harness.proofs import proving

    return proving.prove(problem, None if accuracy is None else float(accuracy), progress)


def check_proof(path: str | PathLike[str], *, progress: bool = False) -> Proof:
    """Verify a saved proof again, without any search.

    Parameters
    ----------
    path : str or Path
        A file that `prove --out` or `Proof.save` wrote.
    progress : bool
        As for `prove`.

    Returns
    -------
    Proof
        It is `proven` only if the file's witnesses prove both of its bounds for its problem.

    Examples
    --------
    >>> import harness
    >>> from cases import Problem
    >>> harness.prove(Problem(b=0.4)).save("proof.json")
    >>> harness.check_proof("proof.json").proven
    True
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"path has the type {type(path).__name__}; it must name a file")
    from harness.proofs import proving

    return proving.check(Path(path), progress)
