"""Which terms of the infected equations are new infections, and which are transfers."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from .._model.graph import Graph, reachable
from .._model.terms import Expansion, Factors, Term, total

GUESSES = 3  # the usual split, one with no shedding, and that with the terms multiplied out


class Split(NamedTuple):
    """The terms of each infected compartment's equation, by its number."""

    new: dict[int, list[Term]]
    transfers: dict[int, list[Term]]
    shed: tuple[tuple[int, Term], ...] = ()  # transfers that no infected compartment loses
    fallback: bool = False  # whether the usual split failed the conditions on F and V


class Flows:
    """Reads the equations as flows between compartments."""

    def __init__(self, graph: Graph, rates: Sequence[int], infected: Sequence[int]) -> None:
        self.graph, self.rates, self.infected = graph, rates, infected
        self.healthy = [i for i in range(len(rates)) if i not in infected]
        self.written = Expansion(graph, len(rates), infected, fully=False)
        self.expanded = Expansion(graph, len(rates), infected, fully=True)

    def guess(self, attempt: int) -> Split:
        """The usual split first, then those to fall back on where it fails the conditions."""
        graph, rows = self.graph, {i: self._terms(i) for i in self.infected}
        if attempt == 2:
            rows = {i: [p for t in rows[i] for p in self._parts(total(graph, [t]))] for i in rows}
        return self._split(rows, shedding=not attempt)

    def given(self, formulas: Mapping[int, int]) -> Split:
        """The split with these new infections."""
        split = Split({}, {})
        for i in self.infected:
            split.new[i] = self.written(formulas.get(i, self.graph.zero))
            rest = self.written(self.rates[i])
            if all(term in rest for term in split.new[i]):
                split.transfers[i] = _merged([*rest, *(-term for term in split.new[i])])
            else:
                change = self.graph.subtract(self.rates[i], formulas[i])
                split.transfers[i] = _merged(self._parts(change))
        return split

    def susceptibles(self, split: Split) -> dict[int, frozenset[int]]:
        """For each infected compartment, the uninfected ones that its members came from."""
        found = {}
        for i, terms in split.new.items():
            shapes = [term.shape for term in terms if self._is_contact(term)]
            if sources := {k for s in shapes for k in self._losing(s) if k in self.healthy}:
                found[i] = frozenset(sources)
        origins = {
            i: {k for term in terms if term.number > 0 for k, _ in self._sources(i, term)}
            for i, terms in split.transfers.items()
        }
        while further := {
            i: frozenset().union(*(found[k] for k in origins[i] & found.keys()))
            for i in self.infected
            if i not in found and origins[i] & found.keys()
        }:
            found |= further
        return found

    def population(self) -> set[int]:
        """The infected compartments, and all that flows join to them."""

        def joined(i: int) -> list[int]:
            shapes = [term.shape for term in self.written(self.rates[i]) if term.shape]
            return [k for shape in shapes for k, _ in self._by_shape[shape]]

        return set(reachable(self.infected, joined))

    def _parts(self, node: int) -> list[Term]:
        self.written(node)
        parts = self.expanded(node)
        for factor, _ in {factor for part in parts for factor in part.shape}:
            self.written(factor)
        return parts

    def _monomials(self, term: Term) -> list[Term]:
        """The term with its sums of parameters multiplied out."""
        parts = self.expanded(total(self.graph, [Term(term.number, term.rate)]))
        return [part._replace(shape=term.shape) for part in parts]

    def _terms(self, i: int) -> list[Term]:
        """As written, but for a net growth rate such as `(births - deaths)*I`."""
        terms = []
        for term in self.written(self.rates[i]):
            if term.number > 0 and self.written.states(term.shape) == {i} and term.rate:
                parts = self._monomials(term)
                gains = [part.rate for part in parts if part.number > 0]
                if any(not any(rate <= part.rate for rate in gains) for part in parts):
                    terms += parts
                    continue
            terms.append(term)
        return terms

    @cached_property
    def _by_shape(self) -> dict[Factors, list[tuple[int, Term]]]:
        found: dict[Factors, list[tuple[int, Term]]] = {}
        for i, rate in enumerate(self.rates):
            for term in self.written(rate):
                found.setdefault(term.shape, []).append((i, term))
        return found

    def _losing(self, shape: Factors) -> set[int]:
        return {i for i, term in self._by_shape.get(shape, ()) if term.number < 0}

    def _sources(self, row: int, gain: Term) -> list[tuple[int, Factors]]:
        """The other infected compartments whose outflow feeds this gain, each with its rate."""
        shares = self._monomials(gain)
        return [
            (i, loss.rate)
            for i, term in self._by_shape.get(gain.shape, ())
            if i != row and i in self.infected and term.number < 0
            for loss in self._monomials(term)
            if loss.number < 0 and any(loss.rate <= share.rate for share in shares)
        ]

    def _is_contact(self, term: Term) -> bool:
        """Whether the term is a product of infectives and of those whom they can infect."""
        above = [factor for factor in term.shape if factor[1] > 0]
        states = self.written.states(above)
        if states.isdisjoint(self.infected):
            return False
        return not states.issubset(self.infected) or (
            len(above) > 1 and any(node in self.written.complements for node, _ in above)
        )

    def _is_birth(self, row: int, gain: Term) -> bool:
        """Whether the gain is missing from an uninfected compartment, as infected newborns are."""
        shares = {(part.rate, part.number > 0) for part in self._monomials(gain)}
        short = {
            i
            for i, term in self._by_shape.get(gain.shape, ())
            if i in self.healthy
            and any((part.rate, part.number < 0) in shares for part in self._monomials(term))
        }
        if not short or not (origins := self._sources(row, gain)):
            return bool(short)
        # Where births balance deaths, infected births look like a transfer at the death rate.
        losses = [(i, t) for i in self.healthy for t in self.written(self.rates[i]) if t.number < 0]
        deaths = {
            part.rate
            for i, term in losses
            if self.written.states(term.shape) == {i}
            for part in self._monomials(term)
        }
        return all(rate in deaths for _, rate in origins) and any(
            i in short and self._is_contact(term) for i, term in losses
        )

    def _kind(self, row: int, term: Term, others: list[Term]) -> str:
        states = self.written.states(term.shape)
        if term.number < 0 or states.isdisjoint(self.infected):
            return "transfer"
        if self._is_contact(term):
            if len(self.infected) == 1 or not self._losing(term.shape).isdisjoint(self.healthy):
                return "new"
            origins = {i for i, _ in self._sources(row, term)}
            gaining = {i for i, other in self._by_shape.get(term.shape, ()) if other.number > 0}
            return "transfer" if origins - gaining else "new"
        if states.intersection(self.infected) == {row}:
            return "growth"
        if self._is_birth(row, term):
            return "new"
        if self._sources(row, term):
            return "transfer"
        # Multiplied out, b*y*(1 - x) leaves b*y beside -b*x*y.
        depleted = any(
            _reduces(other, term) and row in self.written.states(other.shape - term.shape)
            for other in others
        )
        return "new" if depleted else "shed"

    def _split(self, rows: Mapping[int, list[Term]], shedding: bool) -> Split:
        new, transfers, shed = {}, {}, []
        for i, terms in rows.items():
            kinds = [self._kind(i, term, terms) for term in terms]
            # A reservoir is filled by shedding alone, and its own growth infects nobody.
            reservoir = shedding and "shed" in kinds and "new" not in kinds
            counted = {"new"} if reservoir else {"new", "growth", "" if shedding else "shed"}
            sorted_terms = list(zip(terms, kinds, strict=True))
            gains = [term for term, kind in sorted_terms if kind in counted]
            new[i] = [t for t in terms if t in gains or any(_reduces(t, gain) for gain in gains)]
            transfers[i] = [term for term in terms if term not in new[i]]
            shed += [(i, term) for term, kind in sorted_terms if kind not in ("transfer", *counted)]
        return Split(new, transfers, tuple(shed), not shedding)


def _reduces(loss: Term, gain: Term) -> bool:
    """Whether a loss only corrects a gain, as -u*beta*S*I does beta*S*I."""
    if loss.number > 0 or not _divides(gain.shape, loss.shape):
        return False
    if loss.shape == gain.shape:
        return gain.rate < loss.rate and (bool(gain.rate) or len(gain.shape) > 1)
    if not gain.rate or not loss.rate:
        return gain.rate == loss.rate
    return gain.rate <= loss.rate or loss.rate <= gain.rate


def _divides(small: Factors, large: Factors) -> bool:
    powers = dict(large)
    return all(powers.get(node, 0) / power >= 1 for node, power in small)


def _merged(terms: list[Term]) -> list[Term]:
    sums: dict[tuple[Factors, Factors], Term] = {}
    for term in terms:
        key = term.rate, term.shape
        sums[key] = term._replace(number=term.number + (sums[key].number if key in sums else 0))
    return [term for term in sums.values() if term.number]
