"""Formulas in a campaign file: arithmetic on inputs, checked on the syntax tree and evaluated in floating point."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base import limits
from colburn.base.arrays import Array
from colburn.base.wording import quoted

_OPERATORS: dict[type, Callable[..., Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, Callable[..., Array]] = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.abs}


class FormulaError(ValueError):
    """A formula that is not plain arithmetic."""


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Call it with the value of each input.

    ``names`` are the inputs that it uses, and ``differences`` are the pairs of them that appear as ``a - b``.
    ``uses_pi`` says whether it holds the constant pi, and ``subtracts_pi`` whether that stands in such a pair.

    >>> float(parse_formula("2 * sqrt(x)")({"x": 9.0}))
    6.0
    """

    tree: ast.expr
    names: tuple[str, ...]
    differences: tuple[tuple[str, str], ...]
    uses_pi: bool
    subtracts_pi: bool

    @property
    def is_difference(self) -> bool:
        """Return whether the whole formula is one name minus another."""
        match self.tree:
            case ast.BinOp(left=ast.Name(), op=ast.Sub(), right=ast.Name()):
                return True
        return False

    def __call__(self, values: Mapping[str, Array]) -> Array:
        with np.errstate(all="ignore"):
            return _evaluate(self.tree, lambda name: values[name], 0)


def parse_formula(text: str) -> Formula:
    """Parse a formula, or raise ``FormulaError`` if it is not plain arithmetic."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError(f"the formula has {len(text):,} characters; the limit is {limits.FORMULA_LENGTH:,}.")
    try:
        tree = ast.parse(" ".join(text.replace("−", "-").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise FormulaError(f"the formula {quoted(text)} is not valid arithmetic.") from None
    # A trial evaluation, with 1 for every input, checks each node and collects the names in order.
    names: dict[str, float] = {}
    with np.errstate(all="ignore"):
        _evaluate(tree, lambda name: names.setdefault(name, 1.0), 0)
    pairs = _subtracted_names(tree)
    return Formula(
        tree,
        tuple(names),
        differences=tuple(pair for pair in pairs if "pi" not in pair),
        uses_pi=any(isinstance(node, ast.Name) and node.id == "pi" for node in ast.walk(tree)),
        subtracts_pi=any("pi" in pair for pair in pairs),
    )


def _subtracted_names(tree: ast.expr) -> tuple[tuple[str, str], ...]:
    """Return each pair of names that appears as ``a - b``."""
    pairs = []
    for node in ast.walk(tree):
        match node:
            case ast.BinOp(left=ast.Name(id=left), op=ast.Sub(), right=ast.Name(id=right)):
                pairs.append((left, right))
    return tuple(pairs)


def _evaluate(node: ast.expr, value_of: Callable[[str], Array], depth: int) -> Array:
    """Evaluate a node of the syntax tree. Refuse any node that is not arithmetic."""
    if depth > limits.FORMULA_DEPTH:
        raise FormulaError(f"the formula is nested more than {limits.FORMULA_DEPTH} deep, which is the limit.")

    def evaluate_child(child: ast.expr) -> Array:
        return _evaluate(child, value_of, depth + 1)

    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return np.float64(str(number))  # converted through text, a huge integer gives inf and does not raise
        case ast.Name(id="pi"):
            return np.pi
        case ast.Name(id=name):
            return value_of(name)
        case ast.BinOp(op=ast.BitXor()):
            raise FormulaError("write ** for a power, not ^.")
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](evaluate_child(left), evaluate_child(right))
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](evaluate_child(operand))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](evaluate_child(argument))
    raise FormulaError(
        f"a formula may hold only numbers, input names, + - * / **, pi, {', '.join(_FUNCTIONS)} and brackets."
    )
