"""Turns an expression's text into a short program for the kernel. Nothing here is ever evaluated."""

import ast
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from inference.errors import InputError

MAX_CHARACTERS = 20_000  # An evolved 6 x 6 grid needs a few hundred.
MAX_INSTRUCTIONS = 4_096


class Op(IntEnum):
    INPUT = 0
    CONSTANT = 1
    ADD = 2
    SUBTRACT = 3
    MULTIPLY = 4
    DIVIDE = 5
    MEAN = 6
    MIN = 7
    MAX = 8
    ABS = 9
    NEGATE = 10


_OPERATORS = {ast.Add: Op.ADD, ast.Sub: Op.SUBTRACT, ast.Mult: Op.MULTIPLY, ast.Div: Op.DIVIDE}
_FUNCTIONS = {"mean": (Op.MEAN, 2), "min": (Op.MIN, 2), "max": (Op.MAX, 2), "abs": (Op.ABS, 1)}
_ALLOWED = "use numbers, names, + - * /, abs(a), mean(a, b), min(a, b) and max(a, b)"


@dataclass(frozen=True, eq=False)
class Program:
    """Rows of (op, a, b). Row i writes register i, and the last row is the result."""

    code: NDArray[np.intc]
    constants: NDArray[np.float64]


def compile_expression(text: str, *, inputs: Sequence[str], where: Mapping[str, str]) -> Program:
    """`inputs` names a window's values in order, and `where` holds the named sub-expressions."""
    for name in where:
        if name in inputs or name in _FUNCTIONS or not name.isidentifier():
            raise InputError(f"{name!r} cannot name a sub-expression; choose a name such as s1")
    try:
        for part in where.values():  # A slip in an unused part is a slip all the same.
            _parse(part)
        compiler = _Compiler(inputs, where)
        result = compiler.visit(_parse(text))
    except (RecursionError, MemoryError):
        raise InputError("the expression is nested too deeply; write it with fewer levels") from None
    return Program(
        code=np.array(list(compiler.registers)[: result + 1], dtype=np.intc),
        constants=np.array(list(compiler.constants), dtype=np.float64),
    )


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"an expression is over {MAX_CHARACTERS:,} characters; name its repeated parts")
    try:
        if "#" in text:  # Python would drop the rest without a word.
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(f"cannot parse {text[:60]!r}; check its brackets, and {_ALLOWED}") from None


class _Compiler:
    def __init__(self, inputs: Sequence[str], where: Mapping[str, str]) -> None:
        self.inputs = inputs
        self.where = where
        self.registers: dict[tuple[Op, int, int], int] = {}  # Equal instructions share a register.
        self.constants: dict[float, int] = {}
        self.named: dict[str, int | None] = {}  # None while the name is being compiled

    def visit(self, node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                if abs(value) > 1e300 or math.isnan(value):
                    raise InputError("a number in the expression is too large; keep it under 1e300")
                return self.emit(Op.CONSTANT, self.constants.setdefault(float(value), len(self.constants)))
            case ast.Name(id=name):
                return self.look_up(name)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self.emit(Op.NEGATE, self.visit(operand))
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.visit(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self.emit(_OPERATORS[type(op)], self.visit(left), self.visit(right))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if name in _FUNCTIONS:
                function, arity = _FUNCTIONS[name]
                if len(args) == arity:
                    return self.emit(function, *map(self.visit, args))
        raise InputError(f"{ast.unparse(node)[:60]!r} is not allowed in an expression; {_ALLOWED}")

    def look_up(self, name: str) -> int:
        if name in self.inputs:
            return self.emit(Op.INPUT, self.inputs.index(name))
        if name not in self.where:
            known = f"are {', '.join(self.inputs)}"
            if self.inputs[-1][-1].isdigit():
                known = f"run from {self.inputs[0]} to {self.inputs[-1]}"
            raise InputError(
                f"unknown name {name!r}; the inputs {known}, and other names must be defined under [where]"
            )
        if name not in self.named:
            self.named[name] = None
            self.named[name] = self.visit(_parse(self.where[name]))
        if (register := self.named[name]) is None:
            raise InputError(f"{name!r} is defined in terms of itself; break the circle under [where]")
        return register

    def emit(self, op: Op, a: int, b: int = 0) -> int:
        if len(self.registers) >= MAX_INSTRUCTIONS:
            raise InputError(f"the expression has over {MAX_INSTRUCTIONS:,} operations; simplify it")
        return self.registers.setdefault((op, a, b), len(self.registers))
