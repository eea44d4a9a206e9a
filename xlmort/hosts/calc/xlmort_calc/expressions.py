"""A formula, as Calc's API spells it, read into a tree."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .formulas import REFERENCE

_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"(?:[^"]|"")*")
    |(?P<call>[^\W\d][\w.]*)\(
    |(?P<reference>{REFERENCE.pattern})(?![\w(.])
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?)
    |(?P<name>[^\W\d][\w.]*)
    |(?P<error>\#[A-Z/0]+[!?]?)
    |(?P<sign><>|<=|>=|\S))""",
    re.VERBOSE,
)
_BINDING = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, ":": 8}
_PREFIX, _PERCENT = 6, 7


class UnfollowableError(Exception):
    """A formula that only Calc itself can work out."""


class Expression(NamedTuple):
    """`kind` is a group of `_TOKEN`, or operator, array, row or omitted. A call's `text` is its name in capitals."""

    kind: str
    text: str = ""
    parts: tuple[Expression, ...] = ()


_END = Expression("sign")


class _Parser:
    def __init__(self, text: str) -> None:
        tokens = [Expression(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text)]
        self._left = [_END, *reversed(tokens)]

    def _sign(self) -> str | None:
        return self._left[-1].text if self._left[-1].kind == "sign" else None

    def expect(self, *signs: str) -> str:
        if self._sign() not in signs:
            raise UnfollowableError
        return self._left.pop().text

    def expression(self, least: int = 0) -> Expression:
        left = self._operand()
        while True:
            sign = self._sign() or ""
            if sign == "%" and least < _PERCENT:
                left = Expression("operator", "/", (left, Expression("number", "100")))
                self._left.pop()
            elif _BINDING.get(sign, 0) > least:
                self._left.pop()
                left = Expression("operator", sign, (left, self.expression(_BINDING[sign])))
            else:
                return left

    def _operand(self) -> Expression:
        if self._sign() is None:
            token = self._left.pop()
            return Expression("call", token.text.upper(), self._list(")")[0]) if token.kind == "call" else token
        sign = self.expect("+", "-", "(", "{")
        if sign == "(":
            inner = self.expression()
            self.expect(")")
            return inner
        if sign == "{":
            rows, end = [], "|"
            while end == "|":
                cells, end = self._list("|", "}")
                rows.append(Expression("row", parts=cells))
            return Expression("array", parts=tuple(rows))
        operand = self.expression(_PREFIX)
        return operand if sign == "+" else Expression("operator", "-", (Expression("number", "0"), operand))

    def _list(self, *ends: str) -> tuple[tuple[Expression, ...], str]:
        parts, end = [], self.expect(*ends) if self._sign() in ends else ";"
        while end == ";":
            parts.append(Expression("omitted") if self._sign() in (";", *ends) else self.expression())
            end = self.expect(";", *ends)
        return tuple(parts), end


@lru_cache(maxsize=4096)
def parse(formula: str) -> Expression:
    """A cell's formula, an array formula in its braces, or what a name stands for."""
    parser = _Parser(formula[2:-1] if formula.startswith("{=") else formula.lstrip("="))
    whole = parser.expression()
    parser.expect("")
    return whole
