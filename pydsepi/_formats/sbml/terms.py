"""Pieces of formula text, with no more brackets than they need."""

from collections.abc import Iterable
from typing import NamedTuple

SUM, PRODUCT, POWER, ATOM = range(4)


class Term(NamedTuple):
    text: str
    binding: int = ATOM
    depth: int = 0  # at least its nesting

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


ZERO, ONE = Term("0"), Term("1")


def literal(value: float) -> Term:
    return Term(repr(value + 0.0).removesuffix(".0"), SUM if value < 0 else ATOM, 1)


def _over(text: str, binding: int, parts: Iterable[Term]) -> Term:
    return Term(text, binding, 2 + max(part.depth for part in parts))


def total(signed: Iterable[tuple[float, Term]]) -> Term:
    parts = list(signed)
    if not parts or (len(parts) == 1 and parts[0][0] > 0):
        return parts[0][1] if parts else ZERO
    (first_sign, first), *rest = parts
    text = first.text if first_sign > 0 else f"-{first.within(PRODUCT)}"
    text += "".join(f" {'+' if sign > 0 else '-'} {term.within(PRODUCT)}" for sign, term in rest)
    return _over(text, SUM, (term for _, term in parts))


def product(*factors: Term) -> Term:
    parts = [factor for factor in factors if factor.text != "1"]
    if len(parts) < 2:
        return parts[0] if parts else ONE
    return _over("*".join(part.within(PRODUCT) for part in parts), PRODUCT, parts)


def quotient(a: Term, b: Term) -> Term:
    return _over(f"{a.within(PRODUCT)}/{b.within(POWER)}", PRODUCT, (a, b))


def power(a: Term, b: Term) -> Term:
    return _over(f"{a.within(ATOM)}^{b.within(ATOM)}", POWER, (a, b))


def call(function: str, *arguments: Term) -> Term:
    return _over(f"{function}({', '.join(a.text for a in arguments)})", ATOM, arguments)


def branch(left: Term, relation: str, right: Term, then: Term, otherwise: Term) -> Term:
    comparison = _over(f"{left.text} {relation} {right.text}", SUM, (left, right))
    return call("if", comparison, then, otherwise)
