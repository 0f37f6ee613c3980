"""Exact numbers and coefficient expressions, parsed to a whitelisted tree and never executed."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from cases import limits
from cases.errors import InputError, quoted, unknown
from cases.markup import GREEK

FUNCTIONS = ("abs", "atan", "cos", "cosh", "exp", "gamma", "log", "sin", "sinh", "sqrt", "tan", "tanh")
# These take two or more arguments, and every arithmetic has them for two.
CHOICES = ("min", "max")
PARAMETERS = ("sigma", "length", "theta", "kappa", "b")
PARAMETERS_IN_Y = ("aspect", "sigma_y", "b_y")
VARIABLES = ("v", "x", "y", "t")
NAMES = {name: name for name in (*VARIABLES, "pi", *PARAMETERS, *PARAMETERS_IN_Y)} | {"a": "length"}
# A name that is not that of a function which is called, nor the exponent of a number.
NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*\b(?! ?\()", re.ASCII)
LOAD_IS_A_KEY = "lambda is the key load, which multiplies the reaction; give it as load, and leave it out here"
_HINTS = {"u": "the solution is called v", "r": "the radius is called x", "e": "write exp(v) for e^v"}
_SYMBOLS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,9})?", re.ASCII)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*"} | GREEK)

# ("number", text), ("name", name), ("neg", tree), (function, tree), or (operator or choice, tree, tree)
Tree = tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """A kind of number in which a tree can be evaluated."""

    number: Callable[[str], Any]
    pi: Any
    functions: Mapping[str, Callable[..., Any]]
    power: Callable[[Any, Any], Any] = operator.pow


def _in_floats(name: str) -> Callable[..., Any]:
    def function(value: float) -> float:
        try:
            return getattr(math, name, abs)(value)
        except OverflowError:
            # A switch such as 1/(1 + exp(-1e4*t)) has a value although a part of it has none in floats.
            return math.copysign(math.inf, value if name == "sinh" else 1)

    return function


def choices() -> dict[str, Callable[..., Any]]:
    """Return min and max for numbers that can be ordered. Unlike Python's own, they pass a NaN on."""
    return {
        "min": lambda first, second: second if second < first or second != second else first,
        "max": lambda first, second: second if second > first or second != second else first,
    }


_FLOATS = Arithmetic(float, math.pi, {name: _in_floats(name) for name in FUNCTIONS} | choices(), power=math.pow)


class Expression(str):
    """The text of an exact number or a formula. `float()` gives the value of a constant one."""

    __slots__ = ()

    def __new__(cls, value: object) -> "Expression":
        if isinstance(value, cls):
            return value
        text = _text_of(value)
        _parse(text)
        return super().__new__(cls, text)

    @property
    def tree(self) -> Tree:
        return _parse(self)

    @property
    def names(self) -> frozenset[str]:
        """The variables and parameters that the expression uses."""
        return _names(self)

    def evaluate(self, arithmetic: Arithmetic, values: Mapping[str, Any]) -> Any:
        return evaluated(self.tree, arithmetic, values)

    def of_time(self, arithmetic: Arithmetic, values: Mapping[str, Any]) -> Callable[[Any], Any]:
        """Return the expression as a function of t, with the parts that do not hold t worked out once."""

        def folded(tree: Tree) -> Tree:
            if tree == ("name", "t"):
                return tree
            parts = [folded(part) for part in tree[1:] if isinstance(part, tuple)]
            tree = (tree[0], *parts) if parts else tree
            known = all(part[0] == "value" for part in parts)
            return ("value", evaluated(tree, arithmetic, values)) if known else tree

        tree = folded(self.tree)
        return lambda t: evaluated(tree, arithmetic, {"t": t})

    def substituted(self, values: Mapping[str, object]) -> "Expression":
        """Return the expression with these names replaced, all at once. `length` stands for `a` too."""

        def replacement(match: re.Match[str]) -> str:
            value = str(values.get(NAMES.get(match[0], ""), match[0]))
            return value if value.isidentifier() else f"({value})"

        return Expression(re.sub(r"\b[a-z_]+\b", replacement, self))

    def at(self, values: Mapping[str, float]) -> float:
        """Return the value in floats, or NaN where there is none."""
        try:
            return self.evaluate(_FLOATS, values)
        except (ArithmeticError, ValueError):
            return math.nan

    def __float__(self) -> float:
        if self.names:
            raise TypeError(f"{self} depends on {', '.join(sorted(self.names))}; use Problem.evaluate")
        return self.at({})


class Word(Expression):
    """A value that is no finite number, such as inf. It cannot be part of an expression."""

    __slots__ = ()

    def __new__(cls, value: object) -> "Word":
        return str.__new__(cls, value)

    @property
    def tree(self) -> Tree:
        return ("number", "inf" if self == "inf" else "nan")

    @property
    def names(self) -> frozenset[str]:
        return frozenset()


# The κ of a problem that blows up, and the load of one whose critical load is sought.
INFINITE, CRITICAL = Word("inf"), Word("critical")


@lru_cache(maxsize=4096)
def plain_number(text: str) -> str | None:
    """Return the standard spelling of `text` if it is one decimal number, else None."""
    text = tidy(text)
    return _standard(text) if _NUMBER.fullmatch(text) else None


def tidy(text: str) -> str:
    """Return the text with the signs, letters and spaces that the parser knows."""
    return _FORTRAN_EXPONENT.sub("e", " ".join(text.translate(_TYPOGRAPHY).split()))


def _text_of(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 1000:
        raise InputError("the number is too large")
    if isinstance(value, bool | list | dict | tuple) or value is None:
        raise InputError(f"expected a number or an expression, not {quoted(value)}")
    text = str(value)
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(f"the expression has {len(text)} characters; the limit is {limits.EXPRESSION_LENGTH}")
    return plain_number(text) or tidy(text)


def _standard(text: str) -> str:
    if len(text) > limits.NUMBER_DIGITS:
        raise InputError(f"the number {quoted(text)} has more than {limits.NUMBER_DIGITS} digits")
    number = Decimal(text)
    if not number:
        return "0"
    if abs(number.adjusted()) > limits.NUMBER_EXPONENT:
        raise InputError(f"the number {quoted(text)} lies outside 1e±{limits.NUMBER_EXPONENT}")
    number = number.normalize(Context(prec=limits.NUMBER_DIGITS))
    return format(number, "f" if -7 < number.adjusted() < 16 else "e")


@lru_cache(maxsize=4096)
def _parse(text: str) -> Tree:
    if _NUMBER.fullmatch(text):
        return ("number", _standard(text))
    if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", text):
        raise InputError(f"{quoted(text)} has a decimal comma; write a point")
    if stray := re.search(r"[^A-Za-z0-9_.+\-*/^(), ]", text):
        raise InputError(f"cannot read {quoted(text)}: {quoted(stray.group())} has no place in an expression")
    if {"lambda", "load"} & set(NAME.findall(text)):
        raise InputError(f"cannot read {quoted(text)}: {LOAD_IS_A_KEY}")
    source = text.replace("^", "**")
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise _too_deep() from None
        raise InputError(f"cannot read the expression {quoted(text)}: {error.msg.split('.')[0]}") from None
    return _convert(body, source, 0)


def _too_deep() -> InputError:
    return InputError(f"the expression is nested more than {limits.EXPRESSION_DEPTH} deep")


def _convert(node: ast.expr, source: str, depth: int) -> Tree:
    if depth > limits.EXPRESSION_DEPTH:
        raise _too_deep()
    written = source[node.col_offset : node.end_col_offset]
    match node:
        case ast.Constant() if _NUMBER.fullmatch(written):
            # From the text: Python's own value has been rounded to a float.
            return ("number", _standard(written))
        case ast.Name(id=name):
            if name not in NAMES:
                hint = _HINTS.get(name, "let gives a constant of your own")
                raise InputError(f"{unknown('name', name, NAMES)} ({hint})")
            return ("name", NAMES[name])
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _convert(operand, source, depth + 1)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return ("neg", _convert(operand, source, depth + 1))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _SYMBOLS:
            return (_SYMBOLS[type(op)], _convert(left, source, depth + 1), _convert(right, source, depth + 1))
        case ast.Call(func=ast.Name(id=name), args=[first, *others], keywords=[]) if name in CHOICES:
            if not others:
                raise InputError(f"{quoted(written)} needs two or more arguments, with commas between them")
            deepest = depth + len(others)
            trees = (_convert(argument, source, deepest) for argument in (first, *others))
            return reduce(lambda left, right: (name, left, right), trees)
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
            if name not in FUNCTIONS:
                raise unknown("function", name, FUNCTIONS + CHOICES)
            return (name, _convert(argument, source, depth + 1))
        case ast.Tuple(elts=[_, *_]) | ast.Call(args=[_, _, *_]):
            raise InputError(
                f'cannot read {quoted(written)}: "," only parts the arguments of min and max; a decimal mark is a point'
            )
    raise InputError(f"{quoted(written)} is not allowed in an expression; use numbers, + - * / ** and functions")


@lru_cache(maxsize=4096)
def _names(text: str) -> frozenset[str]:
    return frozenset(names_in(_parse(text)) - {"pi"})


def names_in(tree: Tree) -> set[str]:
    if tree[0] in ("number", "name"):
        return {tree[1]} if tree[0] == "name" else set()
    return set().union(*map(names_in, tree[1:]))


def evaluated(tree: Tree, arithmetic: Arithmetic, values: Mapping[str, Any]) -> Any:
    kind = tree[0]
    if kind == "value":
        return tree[1]
    if kind == "number":
        return arithmetic.number(tree[1])
    if kind == "name":
        return arithmetic.pi if tree[1] == "pi" else values[tree[1]]
    first = evaluated(tree[1], arithmetic, values)
    if len(tree) == 2:
        return -first if kind == "neg" else arithmetic.functions[kind](first)
    second = evaluated(tree[2], arithmetic, values)
    if kind in CHOICES:
        return arithmetic.functions[kind](first, second)
    return arithmetic.power(first, second) if kind == "**" else _OPERATORS[kind](first, second)


def degree_in_length(tree: Tree) -> Fraction | None:
    """Return k if the tree is multiplied by s^k when x, y and a all are by s. None: it is not, or that is unknown."""
    kind, *parts = tree
    if kind in ("number", "name"):
        return Fraction(parts[0] in ("x", "y", "length"))
    first, *others = map(degree_in_length, parts)
    second = others[0] if others else Fraction(0)
    if first is None or second is None:
        return None
    if kind in ("*", "/"):
        return first + second if kind == "*" else first - second
    if kind in ("neg", "abs", "sqrt"):
        return first / 2 if kind == "sqrt" else first
    if kind == "**" and parts[1][0] == "number":
        return first * Fraction(parts[1][1])
    if kind in ("+", "-", "min", "max"):
        return first if first == second else None
    return first if first == second == 0 else None
