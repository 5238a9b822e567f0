"""Parsing what --column says, such as Quantity/Rate. Nothing is ever run as code."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from bnc.formats.tables.headings import Heading, columns_called
from bnc.model.fields import JOB_FIELDS

MOST_PIECES = 30
_CONSTANT = r"[0-9]{1,9}([.][0-9]{1,9})?"
_SIGNS = ("+", "-", "*", "/")
_INVERSE = {"*": "/", "/": "*"}


class Operand(NamedTuple):
    """A column, a number, or a sum in parentheses."""

    sign: str
    """The operator before it, which for the first is +."""
    column: int | None = None
    constant: Fraction | None = None
    inner: "tuple[Operand, ...]" = ()


class ExpressionError(Exception):
    """Says what is wrong with the text."""


def is_amount(field: str) -> bool:
    """Then it can be worked out. Other fields can only be joined."""
    return field in JOB_FIELDS and JOB_FIELDS[field].kind in ("duration", "weight")


def has_operators(field: str, text: str) -> bool:
    return not set(text).isdisjoint(_SIGNS if is_amount(field) else "+")


def possible_headings(field: str, text: str) -> list[str]:
    """A heading may hold an operator, as "Rate (pcs/h)" does."""
    pieces = _pieces(field, text) if has_operators(field, text) else []
    runs = (run for first in range(len(pieces)) for run, _ in _runs(pieces, first))
    return [run for run in dict.fromkeys(runs) if not re.fullmatch(_CONSTANT, run)]


def without_subtracted(operands: Sequence[Operand]) -> list[Operand]:
    """Ordered/Rate for (Ordered-Made)/Rate. A divisor stays as it is, and so does a constant."""
    terms = (x for x in terms_of(operands) if x[0].sign != "-" or not columns_in(x))
    return [
        x if x.sign == "/" else x._replace(inner=tuple(without_subtracted(x.inner)))
        for term in terms
        for x in term
    ]


def terms_of(operands: Sequence[Operand]) -> Iterator[list[Operand]]:
    starts = [k for k, operand in enumerate(operands) if operand.sign in "+-"]
    return (list(operands[a:b]) for a, b in pairwise([*starts, len(operands)]))


def columns_in(operands: Sequence[Operand]) -> list[int]:
    return [k for x in operands for k in (columns_in(x.inner) if x.column is None else [x.column])]


class Parser:
    """Each operand is the longest run of the text that is a heading, in one of its spellings."""

    def __init__(
        self,
        field: str,
        text: str,
        headings: Sequence[Heading],
        spellings: Callable[[str], Sequence[str]],
    ) -> None:
        self._pieces, self._next = _pieces(field, text), 0
        self._is_amount, self._headings, self._spellings = is_amount(field), headings, spellings

    def operands(self, closer: str = "") -> list[Operand]:
        """Up to the `closer`, or to the end."""
        operands = self._operand("+")
        while (sign := self._take()) != closer:
            if sign not in _SIGNS:
                raise ExpressionError(f"{sign!r} is out of place" if sign else "a ')' is missing")
            operands += self._operand(sign)
        return operands

    def _take(self) -> str:
        self._next += 1
        return self._pieces[self._next - 1].strip() if self._next <= len(self._pieces) else ""

    def _operand(self, sign: str) -> list[Operand]:
        name, found = "", list[int]()
        for name, after in reversed(list(_runs(self._pieces, self._next))):
            if self._is_amount and re.fullmatch(_CONSTANT, name):
                self._next = after
                return [Operand(sign, constant=Fraction(name))]
            found = next(filter(None, map(self._columns, self._spellings(name))), [])
            if len(found) == 1:
                self._next = after
                return [Operand(sign, found[0])]
        if self._take() == "(":
            return _opened(sign, self.operands(")"))
        raise ExpressionError(f"its part {name!r} fits {'several' if found else 'none'}")

    def _columns(self, name: str) -> list[int]:
        found = columns_called(name, self._headings)
        return [k for k in found if name.isdecimal() or self._headings[k].is_operand(name)]


def _opened(sign: str, inner: list[Operand]) -> list[Operand]:
    """A product needs no parentheses."""
    first, *rest = inner
    if any(x.sign not in _INVERSE for x in rest):
        return [Operand(sign, inner=tuple(inner))]
    rest = [x._replace(sign=_INVERSE[x.sign]) for x in rest] if sign == "/" else rest
    return [first._replace(sign=sign), *rest]


def _runs(pieces: list[str], first: int) -> Iterator[tuple[str, int]]:
    """Those that could be a heading, the shortest first, each with the index after it."""
    depth = 0
    for last, piece in enumerate(pieces[first:], first):
        depth += (piece == "(") - (piece == ")")
        if depth < 0 or pieces[first] in _SIGNS:
            return
        if not depth and piece not in _SIGNS:
            yield "".join(pieces[first : last + 1]).strip(), last + 1


def _pieces(field: str, text: str) -> list[str]:
    """The operators and parentheses, and the text between them."""
    pieces = re.split("([-+*/()])" if is_amount(field) else "([+])", text, maxsplit=MOST_PIECES)
    return [piece for piece in pieces if piece.strip()]
