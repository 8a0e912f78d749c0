"""An evolved program as short, readable text. No rewrite here changes a finite result."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from inference.measuring.expression import Op, Program

_FOLDS: dict[Op, Callable[[float, float], float]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: lambda a, b: a / b if b else 1.0,
    Op.MEAN: lambda a, b: (a + b) * 0.5,
    Op.MIN: min,
    Op.MAX: max,
    Op.ABS: lambda a, _: abs(a),
    Op.NEGATE: lambda a, _: -a,
}
_INFIX = {Op.ADD: ("+", 1), Op.SUBTRACT: ("-", 1), Op.MULTIPLY: ("*", 2), Op.DIVIDE: ("/", 2)}
_ATOM = 4


@dataclass(frozen=True, eq=False)
class _Node:
    op: Op
    parts: tuple["_Term", ...]


_Term = _Node | str | float


class _Graph:
    """Equal sub-expressions are the same node."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[object, ...], _Node] = {}

    def apply(self, op: Op, *parts: _Term) -> _Term:
        a, b = parts[0], parts[-1]
        if isinstance(a, float) and isinstance(b, float) and abs(folded := _FOLDS[op](a, b)) < 1e300:
            return folded
        if len(parts) == 2 and a == b and op not in (Op.ADD, Op.MULTIPLY):
            return {Op.SUBTRACT: 0.0, Op.DIVIDE: 1.0}.get(op, a)
        if (b == 0 and op in (Op.ADD, Op.SUBTRACT)) or (b == 1 and op in (Op.MULTIPLY, Op.DIVIDE)):
            return a
        if (a, op) in ((0, Op.ADD), (1, Op.MULTIPLY)):
            return b
        if (op, b) == (Op.DIVIDE, 0) or (op == Op.MULTIPLY and 0 in parts):
            return float(op == Op.DIVIDE)
        if (a, op) == (0, Op.SUBTRACT):
            return self.apply(Op.NEGATE, b)
        for inner, outer in ((a, b), (b, a)):
            if (
                isinstance(inner, _Node)
                and inner.op == op
                and (op == Op.ABS or (op in (Op.MIN, Op.MAX) and outer in inner.parts))
            ):
                return inner
        if op == Op.NEGATE and isinstance(a, _Node) and a.op in (Op.NEGATE, Op.SUBTRACT):
            return a.parts[0] if a.op == Op.NEGATE else self.apply(Op.SUBTRACT, *a.parts[::-1])
        return self._nodes.setdefault((op, *parts), _Node(op, parts))


def as_text(program: Program, names: Sequence[str], sign: int) -> tuple[str, dict[str, str]]:
    """The expression, and the sub-expressions that it uses more than once."""
    graph, terms = _Graph(), list[_Term]()
    for op, a, b in program.code.tolist():
        if op in (Op.INPUT, Op.CONSTANT):
            terms.append(names[a] if op == Op.INPUT else float(program.constants[a]))
        else:
            terms.append(graph.apply(Op(op), *([terms[a]] if op in (Op.ABS, Op.NEGATE) else [terms[a], terms[b]])))
    result = terms[-1] if sign > 0 else graph.apply(Op.NEGATE, terms[-1])

    uses, waiting = Counter[_Node](), [result]
    while waiting:
        if isinstance(term := waiting.pop(), _Node):
            uses[term] += 1
            waiting += term.parts if uses[term] == 1 else ()
    named: dict[_Node, str] = {}
    where: dict[str, str] = {}

    def write(term: _Term, least_binding: int = 0) -> str:
        if not isinstance(term, _Node):
            return (
                f"({term})"
                if isinstance(term, float) and math.copysign(1, term) < 0 and least_binding > 1
                else str(term)
            )
        if term in named:
            return named[term]
        if term.op in _INFIX:
            symbol, binding = _INFIX[term.op]
            text = f"{write(term.parts[0], binding)} {symbol} {write(term.parts[1], binding + 1)}"
        elif term.op == Op.NEGATE:
            text, binding = f"-{write(term.parts[0], _ATOM)}", 1
        else:
            text, binding = f"{term.op.name.lower()}({', '.join(map(write, term.parts))})", _ATOM
        if uses[term] > 1:
            where[named.setdefault(term, f"s{len(named) + 1}")] = text
            return named[term]
        return f"({text})" if binding < least_binding else text

    return write(result), where
