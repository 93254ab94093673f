"""The basic reproduction number."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .._core import Floats, registry
from .._model import latex
from .._model.model import Model
from .plain import FORMAT, plain


class ClosedForm(NamedTuple):
    expression: Any = None
    text: str | None = None
    reason: str = ""  # why there is none
    warnings: tuple[str, ...] = ()


class _Derivable:
    """A number with an expression that is derived when it is first asked for."""

    value: float

    @property
    def _formula(self) -> ClosedForm:
        raise NotImplementedError

    @property
    def expression(self) -> Any:
        """The closed form as a SymPy expression in plain symbols, or None if none was found."""
        return self._formula.expression

    @property
    def formula(self) -> str | None:
        """The closed form as a model file would have it."""
        return self._formula.text

    @property
    def latex(self) -> str | None:
        """The closed form in LaTeX."""
        return self.formula and latex.formula(self.formula)

    @property
    def reason(self) -> str:
        """Why there is no closed form. It is empty if there is one."""
        return self._formula.reason

    @property
    def warnings(self) -> tuple[str, ...]:
        """What went wrong in deriving the closed form: an error, or a value that disagrees."""
        return self._formula.warnings

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True, eq=False)
class Strain(_Derivable):
    """Infected compartments that all lead to each other, with their own R0."""

    compartments: tuple[str, ...]
    value: float
    _model: Model = field(repr=False)
    _number: int = field(repr=False)  # its place among the model's strains

    @cached_property
    def _formula(self) -> ClosedForm:
        return registry.function("r0_formula")(self._model, self._number)


@dataclass(frozen=True, eq=False, repr=False)
class ReproductionNumber(_Derivable):
    """R0, as `r0` returns it. ``float(result)`` is its value.

    Attributes
    ----------
    value : float
        The spectral radius of ``F @ inv(V)``.
    expression, formula, latex
        The closed form in the model's parameters: in SymPy, as a formula, and in LaTeX. It is
        derived on first use and checked against `value`. None if a few seconds' work finds none.
    reason, warnings
        Why there is no closed form, and what went wrong in deriving it. Both derive it too.
    state : mapping
        The disease-free state.
    new_infections, transfers : mapping
        For each infected compartment, the terms of its equation, as formulas with their signs.
    F, V : numpy.ndarray
        The derivatives of the new infections and of minus the transfers, in the order of the
        model's `infected`.
    strains : tuple
        Each irreducible group, with its `compartments`, `value`, `expression`, `formula` and
        `latex`. R0 is the largest of their values.
    elasticities : mapping
        d log R0 / d log p for each parameter p. NaN where there is no such derivative.
    notes : tuple of str
        The choices that were made on the way.

    Examples
    --------
    >>> import pydsepi as ep
    >>> sis = ep.Model({"I": "b*I*(1 - I) - g*I"}, {"b": 0.5, "g": 0.2}, infected=["I"])
    >>> result = ep.r0(sis)
    >>> float(result), result.formula, result.new_infections
    (2.5, 'b/g', {'I': ('b*I*(1 - I)',)})
    """

    value: float
    state: Mapping[str, float]
    new_infections: Mapping[str, tuple[str, ...]]
    transfers: Mapping[str, tuple[str, ...]]
    F: Floats
    V: Floats
    strains: tuple[Strain, ...]
    elasticities: Mapping[str, float]
    notes: tuple[str, ...]
    _model: Model

    def __post_init__(self) -> None:
        self.F.flags.writeable = self.V.flags.writeable = False

    @cached_property
    def _formula(self) -> ClosedForm:
        forms = [strain._formula for strain in self.strains]
        if missing := [form for form in forms if form.text is None]:
            return missing[0]._replace(warnings=tuple(w for form in missing for w in form.warnings))
        return forms[0] if len(forms) == 1 else registry.function("r0_formula")(self._model, None)

    def __repr__(self) -> str:
        strains = f", the largest of {len(self.strains)} strains" if len(self.strains) > 1 else ""
        notes = f"; {len(self.notes)} notes" if self.notes else ""
        return f"<R0 = {self.value:.10g}{strains}{notes}>"

    def to_dict(self) -> dict[str, Any]:
        """The result as the JSON output has it. This derives the expression."""
        shown = ("state", "new_infections", "transfers", "F", "V", "elasticities", "notes")
        return {
            "format": FORMAT,
            "r0": self.value,
            "expression": self.formula,
            "latex": self.latex,
            "reason": self.reason,
            "warnings": list(self.warnings),
            "strains": [
                {"compartments": list(s.compartments), "r0": s.value, "expression": s.formula}
                for s in self.strains
            ],
            "infected": list(self.new_infections),
            **{name: plain(getattr(self, name)) for name in shown},
        }
