"""Read a typed formula as data. Python's parser gives its tree, of which nothing is ever run as code."""

import ast
import difflib
import inspect
import math
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from .. import likelihood
from ..errors import InputError
from .program import Program
from .quantities import QUANTITIES
from .tracing import Symbol, Tape, UntraceableError

MAX_FORMULA = 500
_DEEPEST_BRACKETS = 24
_DEEPEST_TREE = 100
# In additions for each sample; PMLR takes about 25. This bounds what a visitor can ask of a server.
_HIGHEST_COST = 200

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": lambda x: np.sqrt(x),
    "abs": lambda x: np.absolute(x),
    "exp": lambda x: np.exp(x),
    "log": lambda x: np.log(x),
    "min": lambda x, y, *more: reduce(np.minimum, (x, y, *more)),
    "max": lambda x, y, *more: reduce(np.maximum, (x, y, *more)),
    "where": lambda condition, x, y: np.where(condition, x, y),
    "standard": likelihood.standard,
    "hard_constraint": likelihood.hard_constraint,
    "soft_constraint": likelihood.soft_constraint,
    "penalised": likelihood.penalised,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_TOKEN = re.compile(
    r"""(?P<number> ([0-9]+\.?[0-9]* | \.[0-9]+) ([eE][-+]?[0-9]+)? )
      | (?P<name>   [^\W\d²][^\W²]* )
      | (?P<sign>   \*\* | [<>=!]= | [-+*/<>(),] )
      | (?P<other>  \S )""",
    re.VERBOSE,
)
# What people write who know the paper, or another language.
_OTHER_SPELLINGS = {
    **{"^": "**", "²": "**2", "×": "*", "·": "*", "−": "-", "=": "==", "≤": "<=", "≥": ">=", "√": "sqrt"},
    **{"ε": "epsilon", "eps": "epsilon", "κ": "kappa", "α": "penalty", "alpha": "penalty"},
    **{"ν0": "nu0", "ν1": "nu1", "μ0": "mu0", "μ1": "mu1", "q0": "along_q0", "q1": "along_q1"},
    **{"sl": "standard", "hard": "hard_constraint", "soft": "soft_constraint", "pmlr": "penalised"},
    **{"ln": "log", "if": "where"},
}


class FormulaError(InputError):
    """A mistake in a formula. The `problem` ends the sentence "The formula …".

    Attributes
    ----------
    formula
        The text as it was given.
    span
        The mistake is `formula[span[0]:span[1]]`.
    suggestion
        The nearest known name or sign, to put in its place; or "".
    """

    def __init__(self, problem: str, formula: str, span: tuple[int, int], suggestion: str = "") -> None:
        place = "" if span == (0, len(formula)) else f", at character {span[0] + 1}"
        advice = f" Did you mean {suggestion}?" if suggestion else ""
        super().__init__(f"The formula {problem}{place}.{advice}")
        self.formula = formula
        self.span = span
        self.suggestion = suggestion


def nearest_name(name: str, known: list[str]) -> str:
    """The one of the `known` names that was probably meant, or ""."""
    close = difflib.get_close_matches(_OTHER_SPELLINGS.get(name.lower(), name.lower()), known, n=1)
    return close[0] if close else ""


def parse(formula: str) -> Program:
    """The program of a `formula`, or else a `FormulaError`."""
    whole = 0, len(formula)
    if len(formula) > MAX_FORMULA:
        problem = f"has {len(formula)} characters, and passes the limit of {MAX_FORMULA}"
        raise FormulaError(problem, formula, (MAX_FORMULA, len(formula)))
    if not formula.strip():
        raise FormulaError("is empty", formula, whole)
    _check_tokens(formula)
    try:
        program = _Reader(formula).program()
    except UntraceableError as error:
        raise FormulaError(str(error), formula, whole) from None
    if program.cost > _HIGHEST_COST:
        raise FormulaError("takes too much arithmetic for each sample", formula, whole)
    return program


def _check_tokens(formula: str) -> None:
    """After this, the text is ASCII but for its spaces, and holds only known names and signs."""
    opened: list[tuple[int, int]] = []
    follows_value = False
    for token in _TOKEN.finditer(formula):
        text, kind, span = token.group(), token.lastgroup, token.span()
        if kind == "other":
            problem = f"cannot hold the sign {text!r}"
            raise FormulaError(problem, formula, span, _OTHER_SPELLINGS.get(text, ""))
        if kind == "name" and text not in QUANTITIES and text not in FUNCTIONS:
            suggestion = nearest_name(text, [*QUANTITIES, *FUNCTIONS])
            raise FormulaError(f"has the unknown name {text[:40]!r}", formula, span, suggestion)
        if kind == "number" and math.isinf(float(text)):
            raise FormulaError("has a number that is too large", formula, span)
        if follows_value and (kind != "sign" or text == "("):
            raise FormulaError(f"lacks a sign, such as *, before {text[:40]!r}", formula, span)
        if text == "(":
            opened.append(span)
            if len(opened) > _DEEPEST_BRACKETS:
                raise FormulaError(f"nests more than {_DEEPEST_BRACKETS} brackets", formula, span)
        if text == ")":
            if not opened:
                raise FormulaError("closes a bracket that is not open", formula, span)
            opened.pop()
        follows_value = kind == "number" or text == ")" or text in QUANTITIES
    if opened:
        raise FormulaError("opens a bracket that is never closed", formula, opened[-1])


class _Reader:
    """Walks the tree, and records on a tape the few kinds of node that it knows."""

    def __init__(self, formula: str) -> None:
        self._formula = formula
        self._indent = len(formula) - len(formula.lstrip())
        self._tape = Tape()

    def program(self) -> Program:
        line = re.sub(r"\s", " ", self._formula.strip())
        try:
            tree = ast.parse(line, mode="eval")
        except SyntaxError as error:
            is_inside = 0 < (error.offset or 0) <= len(line)
            start = self._indent + ((error.offset or 0) if is_inside else len(line)) - 1
            problem = "cannot be read" if is_inside else "ends too soon"
            raise FormulaError(problem, self._formula, (start, start + 1)) from None
        except (RecursionError, MemoryError):
            raise FormulaError("is nested too deeply", self._formula, (0, len(self._formula))) from None
        return self._tape.program(self._read(tree.body, 0))

    def _read(self, node: ast.expr, depth: int) -> Symbol:
        if depth > _DEEPEST_TREE:
            raise self._mistake("is nested too deeply", node)
        result = self._symbol(node, lambda child: self._read(child, depth + 1))
        if result.number is not None and not math.isfinite(result.number):
            raise self._mistake("has numbers that give no finite result", node)
        return result

    def _symbol(self, node: ast.expr, read: Callable[[ast.expr], Symbol]) -> Symbol:
        match node:
            case ast.Constant(value=int() | float() as number):
                return self._tape.symbol(number)
            case ast.Name(id=name) if name in QUANTITIES:
                return self._tape.quantity(name)
            case ast.Name(id=name):
                raise self._mistake(f"must call this function, as in {_usage(name)}", node)
            case ast.UnaryOp(op=sign) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](read(node.operand))
            case ast.BinOp(op=sign) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](read(node.left), read(node.right))
            case ast.Compare(ops=signs):
                sides = [read(side) for side in (node.left, *node.comparators)]
                holds = (_OPERATORS[type(sign)](*sides[k : k + 2]) for k, sign in enumerate(signs))
                return reduce(operator.mul, holds)
            case ast.Call(func=ast.Name(id=name), keywords=[]) if name in FUNCTIONS:
                arguments = [read(argument) for argument in node.args]
                try:
                    inspect.signature(FUNCTIONS[name]).bind(*arguments)
                except TypeError:
                    raise self._mistake(f"must give the arguments of {_usage(name)}", node) from None
                return self._tape.symbol(FUNCTIONS[name](*arguments))
            case ast.Tuple(elts=[_, *_]):
                raise self._mistake("has a comma outside a call; the decimal mark is a point", node)
        raise self._mistake("cannot be read", node)

    def _mistake(self, problem: str, node: ast.expr) -> FormulaError:
        span = self._indent + node.col_offset, self._indent + (node.end_col_offset or 0)
        return FormulaError(problem, self._formula, span)


def _usage(name: str) -> str:
    arguments = inspect.signature(FUNCTIONS[name]).parameters
    return f"{name}({', '.join('…' if argument == 'more' else argument for argument in arguments)})"
