"""The column `exact` as a SymPy expression.

sympify would run the text of a loaded certificate as code, and refuses integers of more than 4300 digits."""
from __future__ import annotations

import re
from typing import Any

from ._numbers import read_integer


class _Parser:
    def __init__(self, text: str) -> None:
        import sympy
        self.sympy: Any = sympy
        self.tokens: list[str] = ["", *reversed(re.findall(r"[0-9]+|\S", text))]

    def take(self, token: str) -> bool:
        found = self.tokens[-1] == token
        if found:
            self.tokens.pop()
        return found

    def expect(self, found: bool) -> None:
        if not found:
            raise ValueError(f"the formula is malformed at '{self.tokens[-1]}'")

    def integer(self) -> int:
        self.expect(self.tokens[-1].isdecimal())
        return read_integer(self.tokens.pop())

    def power(self) -> Any:
        if self.take("("):
            base = self.sum()
            self.expect(self.take(")"))
        else:
            base = self.sympy.Symbol("x") if self.take("x") else self.sympy.Integer(self.integer())
        return base ** self.integer() if self.take("^") else base

    def product(self) -> Any:
        factors = [-1 if self.take("-") else 1, self.power()]
        while (divides := self.take("/")) or self.take("*"):
            factors.append(1 / self.power() if divides else self.power())
        return self.sympy.Mul(*factors)

    def sum(self) -> Any:
        terms = [self.product()]
        while self.take("+") or self.tokens[-1] == "-":
            terms.append(self.product())
        return self.sympy.Add(*terms)


def read_formula(text: str) -> Any:
    parser = _Parser(text)
    formula = parser.sum()
    parser.expect(parser.take(""))
    return formula
