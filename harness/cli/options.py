"""Options that several commands share."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cases import InputError, limits
from cases.scheme import CONVECTIONS, SOURCES, STEPPINGS
from cases.settings import ALIASES, KEYS
from harness.interface.problems import SOLVERS
from harness.support.words import flag

if TYPE_CHECKING:
    from harness.outside.solver import OutsideSolver

_SETTINGS = {
    "sigma": "Order of the derivatives, in (1, 2].  [default: 2]",
    "length": "Length a of the interval, or radius of the ball.",
    "theta": "Exponent of the source (kappa - v)^-theta.  [default: 1]",
    "kappa": "The value at which v quenches, or inf for blow-up.  [default: 1]",
    "reaction": "The source g, of v, x (and y) and t, such as exp(v).  [default: (kappa - v)^-theta]",
    "load": "Factor lambda on the source.  [default: 1]",
    "left_flux": "Outward derivative of v at x = 0, of v and t: 0, -2*v or 1/(1-v).  [default: v = 0 there]",
    "right_flux": "The same at x = a, or on the surface of a ball.",
    "ball": "Solve in the ball of this dimension, whose radius is a.",
    "let": "A constant of your own for any expression, as NAME=VALUE; may be repeated.",
    "d_plus": "Coefficient of the left derivative, of x and t.  [default: 0.5]",
    "d_minus": "Coefficient of the right derivative, of x and t.  [default: 0.5]",
    "b": "Convection c = b/x.  [default: 0]",
    "c": "Convection, of x and t, in place of b.",
    "psi": "Initial value, of x (and y).  [default: 0]",
    "forcing": "Added to the source, of x (and y) and t.  [default: 0]",
    "profile": "Factor f on the source, of x (and y).  [default: 1]",
    "weight": "Factor w on v_t, of x (and y).  [default: 1]",
    "aspect": "Solve on the rectangle (0, a) x (0, aspect * a).",
    "sigma_y": "Order of the derivatives in y.  [default: sigma]",
    "d_plus_y": "As d-plus, of y and t.  [default: 0.5]",
    "d_minus_y": "As d-minus, of y and t.  [default: 0.5]",
    "b_y": "Convection c_y = b_y/y.  [default: 0]",
    "c_y": "Convection in y, of y and t, in place of b-y.",
    "left_flux_y": "As left-flux, at y = 0. On a rectangle every flux is linear in v.",
    "right_flux_y": "As right-flux, at y = aspect * a.",
    "intervals": "Number L of grid intervals.  [default: 100]",
    "intervals_y": "Number of grid intervals in y.  [default: intervals]",
    "tau": "The time step. Without it, time is converged to tol.",
    "stepping": f"With tau: {', '.join(STEPPINGS)}.  [default: crank-nicolson, which is scheme (2.8)]",
    "adaptive": "Arc-length steps, with tau the largest.",
    "tol": "Relative error in time to aim at, without tau.  [default: 1e-6]",
    "source": f"How scheme (2.8) gets the new source: {', '.join(SOURCES)}.  [default: implicit]",
    "convection": f"Difference formula: {', '.join(CONVECTIONS)}.  [default: forward]",
    "threshold": "Share of kappa that counts as quenched, with tau.  [default: 0.99]",
    "until": "Stop at this time.",
}


def settings(function: Callable[..., Any], keys: Collection[str] = KEYS) -> Callable[..., Any]:
    """Add the problem and scheme options. Each arrives as text, or as None if it is not given."""
    for name, text in reversed([each for each in _SETTINGS.items() if each[0] in keys]):
        flags = [
            flag(name),
            *(flag(alias) for alias, key in ALIASES.items() if key == name),
        ]
        kind: dict[str, Any] = {"is_flag": True, "default": None} if name == "adaptive" else {"metavar": "VALUE"}
        if name == "let":
            kind = {
                "metavar": "NAME=VALUE",
                "multiple": True,
                "callback": lambda _, __, given: ", ".join(given) or None,
            }
        function = click.option(name, *flags, help=text, **kind)(function)
    return function


class _OursOrFunction(click.Choice):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if ":" in value or value.endswith(".py") else super().convert(value, param, ctx)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
selectors = click.argument("selectors", nargs=-1, metavar="[SELECTOR]...")
cases_file = click.option(
    "--cases", "file", type=click.Path(path_type=Path), metavar="FILE", help="A TOML or CSV file of your own cases."
)
jobs = click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Local processes.  [default: one a core]")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
wait = click.option(
    "--wait",
    type=click.FloatRange(0),
    default=limits.DEFAULT_WAIT,
    show_default=True,
    metavar="SECONDS",
    help="Give up when that cluster has had no workers for this long.",
)
solver = click.option(
    "--solver", type=click.Choice(SOLVERS), default="fast", show_default=True, help="Which of our two solvers."
)
any_solver = click.option(
    "--solver",
    type=_OursOrFunction(SOLVERS),
    default="fast",
    show_default=True,
    metavar="[fast|reference|FILE.py:NAME]",
    help="One of ours, or your own Python function (also MODULE:NAME).",
)
digits = click.option(
    "--digits",
    type=click.IntRange(*limits.DIGITS),
    default=limits.DEFAULT_DIGITS,
    show_default=True,
    help="Digits of the reference.",
)


def _together(*decorators: Callable[..., Any]) -> Callable[..., Any]:
    return lambda function: reduce(lambda inner, outer: outer(inner), reversed(decorators), function)


converged = _together(
    click.option("--converged", is_flag=True, help="The differential equation's own value, with an error bar."),
    click.option(
        "--accuracy",
        type=float,
        metavar="R",
        help="With --converged: the relative error bar to aim at, such as 1e-6 for six digits.",
    ),
)
sheet = _together(
    click.option(
        "--sheet", metavar="NAME", help="Which of several tables: a sheet, a label, a zone or its place in the file."
    ),
    click.option("--table", metavar="NUMBER", help="The same, by the number that the manuscript prints."),
)
# How a solver of one's own is run, and how it is judged. Their names are the arguments of `chosen_solver`.
own_solver = _together(
    click.option("--solver-command", metavar="CMD", help="Your own solver as a program, which speaks JSON."),
    click.option("--own-scheme", is_flag=True, help="It has a scheme of its own, and need not be the paper's."),
    click.option(
        "--supports",
        multiple=True,
        metavar="KEY,...",
        help="What else it understands: keys such as profile, reaction or ball; critical-length; critical-load.",
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(0.001, 1e6),
        default=limits.DEFAULT_TIMEOUT,
        show_default=True,
        metavar="SECONDS",
        help="Limit on one of its solves.",
    ),
)
judging = _together(
    click.option("--exact-only", is_flag=True, help="Hold it to each case's exact and expect alone: for any equation."),
    click.option("--grids", metavar="L,L,L,...", help="Its numbers of intervals.  [default: 25,50,100,200, then 400]"),
    click.option("--order", type=float, metavar="P", help="Require this order in space of it."),
    click.option("--time-order", type=float, metavar="Q", help="Require this order in time of it."),
    click.option(
        "--accuracy", type=float, metavar="R", help="The relative error that its limit may have.  [default: 1e-3]"
    ),
)


def with_table(given: dict[str, Any]) -> dict[str, Any]:
    """Return a command's arguments with `--table` as the value of `sheet` that means the same."""
    table = given.pop("table")
    if table is not None and given["sheet"] is not None:
        raise InputError("give either --sheet or --table")
    return given if table is None else given | {"sheet": f"Table {table.lower().removeprefix('table ')}"}


def pop_own(given: dict[str, Any]) -> dict[str, Any]:
    """Take the options of `own_solver` out of a command's arguments."""
    return {name: given.pop(name) for name in ("solver_command", "own_scheme", "supports", "timeout")}


@contextmanager
def outside_solver(solver: str, given: dict[str, Any]) -> Iterator["OutsideSolver | None"]:
    """Give the solver of one's own that these options name, or None for one of ours. Its processes end afterwards."""
    if solver in SOLVERS and not any(value for name, value in given.items() if name != "timeout"):
        yield None
        return
    if solver == "reference" and given["solver_command"]:
        raise InputError("give either --solver or --solver-command")
    from harness.outside.choosing import chosen_solver
    from harness.outside.solver import stop_hosts

    try:
        yield chosen_solver(None if solver in SOLVERS else solver, **given)
    finally:
        stop_hosts()
