"""Problem (2.1), and the family of quenching and blow-up problems around it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Context, Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from cases import consistency, limits
from cases.constants import Constants
from cases.errors import InputError, located, quoted
from cases.exact import Value, as_word, is_decimal, make_exact, require_constant, require_within
from cases.expression import CRITICAL, INFINITE, PARAMETERS, PARAMETERS_IN_Y, VARIABLES, Expression, degree_in_length
from cases.keys import COEFFICIENTS, FLUXES_IN_Y, OPERATOR_IN_Y, VARIABLES_OF
from cases.parts.axis import CENTRE, FLUXES, OPERATOR, Axis, End, Flux
from cases.parts.layout import Layout
from cases.parts.power_law import POWER_LAW, PowerLaw
from cases.parts.reaction import Reaction
from cases.released import Released
from cases.scheme import SCHEME_KEYS, Scheme

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from cases.numerics.arrays import FloatArray
    from cases.numerics.intervals import Span

INTERVAL, RECTANGLE = "interval", "rectangle"


@dataclass(frozen=True)
class Problem(Released):
    """A differential equation with its domain, its ends and its initial value.

    The equation is w v_t = d₊ D₊^σ v + d₋ D₋^σ v + c v_x + λ f g(v) + forcing on 0 < x < a, where D₊^σ and D₋^σ are the
    left and right Riemann–Liouville derivatives. By default that is v_t = v_xx + 1/(1 − v), from v = 0.

    A value may be a number or an expression as a string, and a float is taken as it prints. Each is kept as exact text,
    and `float()` gives the value of a constant one.

    Parameters
    ----------
    sigma : default 2
        The order σ of the derivatives, with 1 < σ ≤ 2.
    length : optional
        The length a, or the radius of a ball. Without it the problem asks for its critical length.
    theta : default 1
        The exponent θ of the default reaction.
    kappa : default 1
        The value κ at which v quenches, or "inf" for blow-up.
    d_plus, d_minus : default 0.5
        The coefficients d₊ and d₋, of x and t.
    b, c : optional
        The convection: either c = b/x, or any c of x and t.
    psi : default 0
        The initial value, of x and y.
    forcing : default 0
        A term of x, y and t that is added to the source.
    profile, weight : default 1
        The factors f on the source and w on v_t, of x and y.
    reaction : optional
        The source g, of v, x, y and t. By default it is (κ − v)^−θ.
    load : default 1
        The factor λ. If it is "critical", the problem asks for its critical load.
    left_flux, right_flux : optional
        The outward derivative of v at that end, of v and t. Without it v is 0 there.
    ball : optional
        The dimension of a ball in which v is radially symmetric, with x the radius.
    aspect : optional
        It makes the domain the rectangle (0, a) × (0, aspect · a).
    sigma_y, d_plus_y, d_minus_y, b_y, c_y, left_flux_y, right_flux_y : optional
        The same keys for the direction y of a rectangle. `sigma_y` is by default `sigma`.
    let : dict, optional
        Constants of your own, which every other value may use.

    Raises
    ------
    InputError
        If a value is out of its range, or the keys do not fit together.

    Examples
    --------
    >>> from cases import Problem
    >>> problem = Problem(sigma=1.8, length="pi/2", psi="m*sin(2*x)", let={"m": 0.1})
    >>> round(float(problem.length), 4)
    1.5708
    """

    sigma: Value = "2"
    length: Value = None
    theta: Value = "1"
    kappa: Value = "1"
    d_plus: Value = "0.5"
    d_minus: Value = "0.5"
    b: Value = None
    c: Value = None
    psi: Value = "0"
    forcing: Value = "0"
    profile: Value = "1"
    weight: Value = "1"
    aspect: Value = None
    sigma_y: Value = None
    d_plus_y: Value = "0.5"
    d_minus_y: Value = "0.5"
    b_y: Value = None
    c_y: Value = None
    reaction: Value = None
    load: Value = "1"
    left_flux: Value = None
    right_flux: Value = None
    left_flux_y: Value = None
    right_flux_y: Value = None
    ball: Value = None
    let: Value = None

    def __post_init__(self) -> None:
        self._fill_in_constants()
        for name, word in (("kappa", INFINITE), ("load", CRITICAL)):
            object.__setattr__(self, name, as_word(getattr(self, name), word))
        make_exact(self, _VALUES)
        if self.c_y == "0":
            object.__setattr__(self, "c_y", None)
        for b, c, variable in (("b", "c", "x"), ("b_y", "c_y", "y")):
            given = getattr(self, c) is not None
            if given and getattr(self, b) not in (None, "0"):
                raise InputError(f"give {b} (for {c} = {b}/{variable}) or {c}, not both")
            object.__setattr__(self, b, None if given else getattr(self, b) or Expression(0))
        for name in _CONSTANTS:
            require_constant(name, getattr(self, name))
        for name in ("sigma", "sigma_y"):
            order = getattr(self, name) or self.sigma
            if not 1 < float(order) <= 2 or (is_decimal(order) and Decimal(order) > 2):
                raise InputError(f"{name} is {order}; it must lie in (1, 2]")
        require_within("theta", self.theta, limits.THETA)
        require_within("kappa", self.kappa, limits.KAPPA)
        require_within("load", self.load, limits.LOAD)
        require_within("length", self.length, limits.LENGTH)
        require_within("aspect", self.aspect, limits.ASPECT)
        consistency.require_keys_of_its_dimension(self)
        consistency.require_source_and_ends(self)
        for name in (*self.expressions, *self.terms_in_v):
            self.require_usable(name, self.coefficient(name), VARIABLES_OF[name])
        consistency.try_coefficients(self)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """The directions of the domain."""
        left, right, bottom, top = map(self._end, FLUXES + FLUXES_IN_Y)
        dimension = int(float(self.ball or 1))
        if self.ball:
            left = CENTRE if dimension > 1 else Flux(key="ball")
        x = Axis("x", "", self.sigma, Expression(1), (left, right), dimension)
        if self.aspect is None:
            return (x,)
        return x, Axis("y", "_y", self.sigma_y or self.sigma, self.aspect, (bottom, top))

    def _end(self, key: str) -> End:
        return End() if (flux := getattr(self, key)) is None else Flux(expression=flux, key=key)

    @property
    def free_ends(self) -> list[bool]:
        """For each end of each direction, whether v there is an unknown."""
        return [end.free for axis in self.axes for end in axis.ends]

    @property
    def sought(self) -> str | None:
        """The key whose critical value the problem asks for, or None if it is a run."""
        return "load" if self.load == CRITICAL else "length" if self.length is None else None

    @cached_property
    def limit(self) -> float:
        """κ, which may be infinite."""
        return float(self.kappa)

    @property
    def domain(self) -> str:
        return INTERVAL if self.aspect is None else RECTANGLE

    def layout(self, scheme: Scheme) -> Layout:
        return Layout(self.axes, scheme)

    @cached_property
    def nonlinearity(self) -> Reaction:
        """The source g(v)."""
        if self.reaction or self.inflows:
            from cases.parts.formula import Formula

            return Formula(self)
        return PowerLaw(self.parameters)

    @cached_property
    def inflows(self) -> dict[str, Expression]:
        """What is left of each flux beside its loss, by its key."""
        rests = {end.key: end.rest(self.parameters) for axis in self.axes for end in axis.fluxes.values()}
        return {key: rest for key, rest in rests.items() if rest}

    @cached_property
    def terms_in_v(self) -> tuple[str, ...]:
        """The names of the reaction and the fluxes, which `coefficient` takes too."""
        return ("reaction", *(key for key in FLUXES + FLUXES_IN_Y if getattr(self, key)))

    @cached_property
    def expressions(self) -> tuple[str, ...]:
        """The names that `coefficient` and `evaluate` take."""
        return (*COEFFICIENTS, "profile", "weight", *(key for axis in self.axes[1:] for key in axis.operator))

    @cached_property
    def constants(self) -> dict[str, Expression]:
        """σ, a, θ, κ and b where they are set, and in two dimensions the aspect, σ_y and b_y."""
        given = {name: getattr(self, name) for name in PARAMETERS}
        if self.aspect is not None:
            given |= {"aspect": self.aspect, "sigma_y": self.sigma_y or self.sigma, "b_y": self.b_y}
        return {name: value for name, value in given.items() if value not in (None, INFINITE)}

    @cached_property
    def parameters(self) -> dict[str, float]:
        """The `constants` as floats, and κ even if it is infinite."""
        return {name: float(value) for name, value in self.constants.items()} | {"kappa": self.limit}

    def sides(self, length: float | None = None) -> tuple[float, ...]:
        """Return the length of the domain in each direction, for the problem's own a or for another."""
        a = length or self.parameters["length"]
        return (a,) if self.aspect is None else (a, self.parameters["aspect"] * a)

    @property
    def exact_sides(self) -> tuple[Expression | None, ...]:
        return (self.length, *(self.length and _product(axis.stretch, self.length) for axis in self.axes[1:]))

    def coefficient(self, name: str) -> Expression:
        """Return one of the `expressions`; c is b/x where b was given, and c_y is b_y/y.

        `drift` is c with the term that a ball adds to it.
        """
        if name == "drift":
            return Expression(
                f"{self.coefficient('c')} + ({self.axes[0].dimension} - 1)*({self.d_plus} + ({self.d_minus}))/x"
            )
        if name in ("c", "c_y") and getattr(self, name) is None:
            b, variable = (self.b, "x") if name == "c" else (self.b_y, "y")
            return b if b == "0" else Expression(f"{b}/{variable}" if is_decimal(b) else f"({b})/{variable}")
        return self.reaction or POWER_LAW if name == "reaction" else getattr(self, name)

    def evaluate(
        self, name: str, x: "ArrayLike", t: float = 0.0, y: "ArrayLike | None" = None, v: "ArrayLike | None" = None
    ) -> "FloatArray":
        """Evaluate one of the problem's expressions on an array.

        Parameters
        ----------
        name : str
            Its key, such as "d_plus", "psi" or "reaction". "c" also serves a problem that gives `b`.
        x : array_like
            The points. A coefficient of y alone may take its points here.
        t : float
            The time.
        y : array_like, optional
            On a rectangle, the points in y, which are broadcast with `x`.
        v : array_like, optional
            The values of v, which the reaction and the fluxes need.

        Returns
        -------
        ndarray
            The values as floats.

        Examples
        --------
        >>> from cases import Problem
        >>> Problem(length=2, b=0.5).evaluate("c", [0.5, 1, 2])
        array([1.  , 0.5 , 0.25])
        """
        from cases.numerics.arrays import on_array

        expression = self.coefficient(name)
        if y is None and name in OPERATOR_IN_Y:
            y = x
        for variable in (each for each, given in (("y", y), ("v", v)) if given is None and each in expression.names):
            raise InputError(f"{name} = {quoted(expression)} depends on {variable}; give {variable} too")
        return on_array(expression, self.parameters, x, t, y, v)

    @property
    def has_convection(self) -> bool:
        return any(self.coefficient(axis.key("c")) != "0" for axis in self.axes)

    @cached_property
    def matrix_varies(self) -> bool:
        """Whether S depends on t."""
        losses = (end.loss for axis in self.axes for end in axis.fluxes.values())
        return any("t" in each.names for each in (*map(self.coefficient, (*OPERATOR, *OPERATOR_IN_Y)), *losses))

    @cached_property
    def autonomous(self) -> bool:
        """Whether nothing in the equation depends on t."""
        return not any("t" in self.coefficient(name).names for name in (*self.expressions, *self.terms_in_v))

    @cached_property
    def reshaped_by_length(self) -> list[str]:
        """The expressions that hold a, unless they are a power of a times a function of x/a and y/a."""
        names = (*self.expressions, *self.terms_in_v) if self.length is None else ()
        used = ((name, self.coefficient(name)) for name in names if name not in ("psi", "weight"))
        return [name for name, each in used if "length" in each.names and degree_in_length(each.tree) is None]

    @property
    def usual_load(self) -> float:
        """λ, or 1 if it is sought or zero."""
        return 1.0 if self.load in (CRITICAL, "0") else float(self.load)

    @cached_property
    def usual_sizes(self) -> tuple[float, float]:
        """About max λf and mean w, away from any pole."""
        load = self.usual_load
        if self.profile == self.weight == "1":
            return load, 1.0
        from cases.numerics.intervals import usual_size

        f, w = (self.on_cells(each, 0.0) for each in (self.profile, self.weight))
        return load * usual_size(f, lambda each: each.max()), usual_size(w, lambda each: each.mean())

    @cached_property
    def source_rate(self) -> float:
        """The power of two that is nearest to max λf over mean w: how much faster they make the source act."""
        profile, weight = self.usual_sizes
        return 2.0 ** round(math.log2(profile / weight))

    def on_cells(self, expression: Expression, end: float) -> "Span":
        """Bound an expression on small cells, up to a time. A problem without a length is taken on (0, 1)."""
        from cases.numerics.intervals import on_cells

        parameters = {"length": 1.0} | self.parameters
        return on_cells(expression, parameters, self.sides(parameters["length"]), end)

    @cached_property
    def time_scale(self) -> float:
        """The time that the source alone needs from v = 0, by its clock, over the `source_rate`."""
        return self.nonlinearity.clock.time_left(0.0) / self.source_rate

    @property
    def rate_scale(self) -> float:
        """The usual size of v_t: that of g times the `source_rate`."""
        return self.nonlinearity.usual * self.source_rate

    def require_usable(self, name: str, expression: Expression, variables: Sequence[str]) -> None:
        """Refuse an expression that uses a name which it may not, or which this problem lacks."""
        if not (names := expression.names):
            return
        lead = f"{name} is {quoted(expression)}"
        if self.aspect is None and (foreign := names & {"y", *PARAMETERS_IN_Y}):
            raise InputError(f"{lead}, but a one-dimensional problem has no {min(foreign)}; give aspect")
        if foreign := names & set(VARIABLES) - set(variables):
            raise InputError(
                f"{lead}; {'the initial value' if name == 'psi' else 'it'} cannot depend on {min(foreign)}"
            )
        if "kappa" in names and self.kappa == INFINITE:
            raise InputError(f"{lead}, but kappa is inf")
        for b, c in (("b", "c"), ("b_y", "c_y")):
            if b in names and getattr(self, b) is None:
                raise InputError(f"{name} uses {b}, but the problem gives {c} instead of {b}")

    def require_valid(self, name: str, value: float, x: float, t: float = 0.0, y: float | None = None) -> None:
        """Refuse a coefficient's value at one point if the problem does not admit it."""
        if not math.isfinite(value):
            rule = "it must be a finite real number"
        elif name == "weight" and value <= 0:
            rule = "it must be positive inside the interval"
            if any(self.free_ends):
                rule += ". Only --converged lets it vanish at an end with a flux, or at the centre of a ball"
        elif name not in ("c", "c_y", "drift", "forcing") and value < 0:
            rule = "it must not be negative"
        elif name == "psi" and value >= self.limit:
            rule = f"it must stay below kappa = {self.kappa}" + "; for blow-up give kappa = inf" * bool(self.reaction)
        else:
            return
        point = {"y": x if y is None else y} if name in OPERATOR_IN_Y else {"x": x, "y": y}
        place = ", ".join(f"{axis} = {at:.6g}" for axis, at in (point | {"t": t or None}).items() if at is not None)
        raise InputError(f"{name} = {quoted(self.coefficient(name))} is {value:.6g} at {place}; {rule}")

    def admitted(self, name: str, values: "FloatArray", nodes: "Sequence[FloatArray]", t: float) -> "FloatArray":
        """Return a coefficient's values on the grid of these nodes, unless one of them must be refused."""
        # A NaN wins both searches, so the two extremes cover every way of being invalid.
        for flat in (int(values.argmin()), int(values.argmax())):
            index = divmod(flat, len(nodes[1])) if len(nodes) > 1 else (flat,)
            x, *y = (float(along[k]) for along, k in zip(nodes, index, strict=True))
            self.require_valid(name, float(values[index]), x, t, *y)
        return values

    def _fill_in_constants(self) -> None:
        if self.let is None:
            return
        with located("let"):
            constants = Constants(self.let)
            for name in constants.values.keys() & {*PROBLEM_KEYS, *SCHEME_KEYS}:
                raise InputError(f"{name} is a key; give it as that, or choose another name")
        object.__setattr__(self, "let", constants or None)
        for name in _VALUES:
            with located(name):
                object.__setattr__(self, name, constants.fill(getattr(self, name)))


PROBLEM_KEYS = tuple(field.name for field in fields(Problem))
_VALUES = [key for key in PROBLEM_KEYS if key != "let"]
_CONSTANTS = [key for key in _VALUES if key not in VARIABLES_OF]


def _product(first: Expression, second: Expression) -> Expression:
    if is_decimal(first) and is_decimal(second) and len(first + second) < limits.NUMBER_DIGITS:
        return Expression(Context(prec=limits.NUMBER_DIGITS).multiply(Decimal(first), Decimal(second)))
    return Expression(f"({first})*({second})")
