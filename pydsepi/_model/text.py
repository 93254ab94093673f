"""Pieces of formula text, put together with no more brackets than they need."""

from collections.abc import Iterable
from typing import NamedTuple

SUM, PRODUCT, POWER, ATOM = range(4)


class Text(NamedTuple):
    text: str
    binding: int = ATOM  # of its loosest operator
    depth: int = 0  # at least that of its nesting

    def within(self, binding: int, brackets: str = "({})") -> str:
        """As the operand of an operator that binds this tightly."""
        return self.text if self.binding >= binding else brackets.format(self.text)


ZERO, ONE = Text("0"), Text("1")


def literal(value: float) -> Text:
    return Text(repr(value + 0.0).removesuffix(".0"), SUM if value < 0 else ATOM, 1)


def _over(text: str, binding: int, parts: Iterable[Text]) -> Text:
    return Text(text, binding, 2 + max(part.depth for part in parts))


def signed_sum(signed: Iterable[tuple[float, Text]]) -> Text:
    parts = list(signed)
    if not parts or (len(parts) == 1 and parts[0][0] > 0):
        return parts[0][1] if parts else ZERO
    (first_sign, first), *rest = parts
    text = first.text if first_sign > 0 else f"-{first.within(PRODUCT)}"
    text += "".join(f" {'+' if sign > 0 else '-'} {term.within(PRODUCT)}" for sign, term in rest)
    return _over(text, SUM, (term for _, term in parts))


def product(*factors: Text) -> Text:
    parts = [factor for factor in factors if factor.text != "1"]
    if len(parts) < 2:
        return parts[0] if parts else ONE
    return _over("*".join(part.within(PRODUCT) for part in parts), PRODUCT, parts)


def quotient(a: Text, b: Text) -> Text:
    return _over(f"{a.within(PRODUCT)}/{b.within(POWER)}", PRODUCT, (a, b))


def power(a: Text, b: Text) -> Text:
    return _over(f"{a.within(ATOM)}^{b.within(ATOM)}", POWER, (a, b))


def combined(a: Text, operator: str, b: Text, spaced: bool = True) -> Text:
    """One operation, bracketed so that it is read back as just that: `a + (b + c)` stays so."""
    if operator == "^":
        return power(a, b)
    binding = SUM if operator in "+-" else PRODUCT
    right = b.within(ATOM if b.text.startswith("-") else binding + 1)
    sign = f" {operator} " if spaced and binding == SUM else operator
    return _over(a.within(binding) + sign + right, binding, (a, b))


def call(function: str, *arguments: Text) -> Text:
    return _over(f"{function}({', '.join(a.text for a in arguments)})", ATOM, arguments)


def branch(left: Text, relation: str, right: Text, then: Text, otherwise: Text) -> Text:
    """`if(left < right, then, else)`. The formula language has no `!=`."""
    if relation == "!=":
        return branch(left, "==", right, otherwise, then)
    comparison = _over(f"{left.text} {relation} {right.text}", SUM, (left, right))
    return call("if", comparison, then, otherwise)
