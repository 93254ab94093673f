"""Exact counts of the endemic states of a rational model, by Sturm's theorem."""

from fractions import Fraction

from sympy import QQ, Poly, Symbol

from .branches import crossings
from .system import bind

FIELD = QQ.frac_field(Symbol("I"))


def is_rational(structure):
    return not any(name in structure.definitions["force"] for name in ("exp", "log"))


def endemic_states(case, value):
    values = {**case.parameters, case.name: value}
    exact = {name: QQ(*Fraction(repr(v)).as_integer_ratio()) for name, v in values.items()}
    most = bind(case.structure, exact)["most"]()
    border = min(exact["c"] / exact["r"], most) if "c" in exact else most
    count = 0
    for low, high, side in ((QQ(0), border, 0), (border, most, 1)):
        if low < high:
            given = bind(case.structure, exact, {"min": lambda *pair, side=side: pair[side]})
            numerator = (given["gain"](FIELD.gens[0]) - 1).numer
            polynomial = Poly(numerator.to_dense(), Symbol("I"), domain=QQ)
            count += polynomial.count_roots(low, high) - (numerator(low) == 0)
    return count


def check_counts(case, diagram, scanned, findings):
    """In the middle of the values with the most equilibria, and of those with the fewest."""
    if not is_rational(case.structure):
        return
    counts = [len(found) for found in scanned.values()]
    for count in {min(counts), max(counts)}:
        values = [value for value, found in scanned.items() if len(found) == count]
        value = float(f"{values[len(values) // 2]:.9g}")
        true, shown = 1 + endemic_states(case, value), len(crossings(case, diagram, value))
        findings.tally["exact counts"] += 1
        if true != shown:
            text = f"at {case.name} = {value} there are {true} equilibria; shown: {shown}"
            findings.complain("wrong count", text)
