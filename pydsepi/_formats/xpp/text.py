"""Formulas in our own language, put together with no more brackets than they need."""

from typing import NamedTuple

SUM, PRODUCT, POWER, ATOM = range(4)


class Test(NamedTuple):
    """A condition: one comparison, or `&`, `|` or `not` of others."""

    operator: str
    comparison: str = ""
    parts: tuple["Test", ...] = ()


class Text(NamedTuple):
    text: str
    binding: int = ATOM  # of its loosest operator
    test: Test | None = None  # if it is 1 where this holds, and 0 elsewhere

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


ZERO, ONE = Text("0"), Text("1")


def literal(value: float) -> Text:
    return Text(repr(value).removesuffix(".0"), SUM if repr(value)[0] == "-" else ATOM)


def negated(a: Text) -> Text:
    return Text(f"-{a.within(PRODUCT)}", PRODUCT)


def combined(a: Text, operator: str, b: Text) -> Text:
    if operator == "^":
        return Text(f"{a.within(ATOM)}^{b.within(ATOM)}", POWER)
    binding = SUM if operator in "+-" else PRODUCT
    right = b.within(ATOM if b.text.startswith("-") else binding + 1)
    return Text(
        a.within(binding) + (f" {operator} " if binding == SUM else operator) + right, binding
    )


def compared(a: Text, operator: str, b: Text) -> Test:
    if operator == "!=":
        return Test("not", parts=(compared(a, "==", b),))
    return Test("if", f"{a.text} {operator} {b.text}")


def truth(a: Text) -> Test:
    """Any value but 0 counts as true."""
    return a.test or compared(a, "!=", ZERO)
