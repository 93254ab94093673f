"""The cycles, loops and fates of orbits in the examples, and the fold of cycles beside them."""

from collections.abc import Sequence

import numpy as np

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same, tested
from ..paper import Paper
from . import cases, computed, shooting
from . import closed_forms as forms
from . import normal_forms as normal

EVIDENCE = "By simulation: evidence, not proof."
DIRECT = "The expected values come from integrating (4) directly with SciPy."


def _words(cycles: Sequence[ep.Point]) -> str:
    return ", ".join("stable" if cycle["stable"] else "unstable" for cycle in cycles) or "none"


def _closes(where: str, claim: str, cycles: Sequence[ep.Point]) -> Check:
    """At a fold of cycles, direct integration has to find the multiplier 1."""
    expected, found = [], []
    for cycle in cycles:
        if (orbit := cycle.orbit) is None:
            raise LookupError(f"{claim}: no orbit")
        nodes = np.linspace(0, len(orbit.t) - 1, 13).astype(int)
        states = np.column_stack([orbit["I"], orbit["R"]])[nodes]
        ends, multiplier = shooting.turn(forms.at(cycle), orbit.t[nodes], states)
        fold = "LPC" in (cycle.kind, cycle.on.upper())
        expected += [*ends.ravel(), multiplier]
        found += [*states[1:-1].ravel(), *states[0], 1 if fold else cycle["multipliers"][0].real]
    return close(
        where,
        f"{claim}: twelve arcs that close up, and the multiplier",
        expected,
        found,
        tolerance=1e-7,
        note=f"{DIRECT} The tolerance is the one to which cycles are refined.",
    )


def cycles(paper: Paper) -> None:
    """The cycles of Figures 5, 6 and 8."""
    for where, values, stated in (
        ("Example 5.3(ii), Figure 5", cases.SPIRAL, "none"),
        ("Example 5.3(iii), Figure 6", cases.REPELLING, "unstable"),
        ("Example 5.4(ii), Figure 8", cases.CUBIC, "stable"),
    ):
        found = computed.cycles_at(paper, values)
        paper.record(same(where, f"the cycles at A = {values['A']:g}", stated, _words(found)))
        if found:
            paper.record(_closes(where, "the cycle", found))


def loops(paper: Paper) -> None:
    """The loop of Figure 9, the two cycles at its printed A, and the fold where they meet."""
    diagram, where = computed.cycles(paper, cases.CUBIC), "Example 5.4(iii), Figure 9"
    (loop,), (fold,) = diagram.points("HOM"), diagram.points("LPC")
    (other,) = computed.cycles(paper, cases.SQUARE).points("HOM")
    pair, s = computed.cycles_at(paper, cases.LOOP), forms.at(loop)
    paper.record(
        erratum(
            where,
            "the loop is at A = 0.095806995, not 0.095806985",
            *(cases.LOOP["A"], shooting.loop_A(forms.at(cases.LOOP)), loop["A"]),
            tolerance=1e-10,
            note=f"One digit, which may not be in print. {DIRECT}",
        ),
        same(
            "not in the paper",
            "the cycles at the A printed for the loop, from the inside",
            *("stable, unstable", _words(pair)),
            note="The loop repels, so the stable cycle of Figure 8 cannot end in it.",
        ),
        _closes("not in the paper", "the two cycles at A = 0.095806985", pair),
        _closes("not in the paper", f"the fold of cycles at A = {fold['A']:.10f}", [fold]),
        close(
            "(32)",
            "the trace at the saddle of the loop, which is positive",
            *(forms.trace_J(forms.endemic_I(s)[0], s), loop["saddle_quantity"]),
        ),
        close(
            "not in the paper",
            "p = 2: the unstable cycle of Figure 6 ends in a loop at A = 0.0984208",
            *(shooting.loop_A(forms.at({**cases.SQUARE, "A": 0.0984})), other["A"]),
            note=DIRECT,
        ),
    )


def curves(paper: Paper) -> None:
    """The curves of loops and of folds of cycles in (A, v)."""
    diagram = computed.plane(paper)
    (loop,), (fold,) = diagram.curves("homoclinic"), diagram.curves("lpc")
    marks, (_, bautin) = fold.points("UZ"), normal.bautin_point(forms.at(cases.CUBIC))
    takens = forms.takens_point(forms.at(cases.TAKENS))[1]
    paper.record(
        close(
            "Theorem 4.2 (c)",
            "the curve of loops ends at BT",
            *([takens.A, takens.v], [loop["A"].min(), loop["v"].max()]),
        ),
        close(
            "not in the paper",
            "the curve of folds of cycles ends at GH",
            *([bautin.A, bautin.v], [fold["A"].min(), fold["v"].max()]),
        ),
        _closes("not in the paper", "the folds of cycles at v = 0.11, 0.12 and 0.13", marks),
        tested(
            "not in the paper",
            "every loop repels: the saddle's trace (32) is positive, up to BT",
            ep.check(
                {"v": loop["v"], "trace": forms.trace_J(loop["I"], forms.at(loop))},
                "trace > 0",
                given=f"v < {takens.v - 1e-8:.17g}",
            ),
        ),
    )


def _limit(paper: Paper, values: computed.Values, start: computed.Values, until: float) -> str:
    """O, the upper endemic state E, or neither."""
    end, s = computed.fate(paper, values, start, until), forms.at(values)
    rests = zip("OE", [0.0, *forms.endemic_I(s)[-1:]], strict=False)
    near = (name for name, I in rests if abs(end - [I, forms.recovered(I, s)]).max() < 1e-3)
    return next(near, "neither")


def fates(paper: Paper) -> None:
    """Where the orbits of Figures 2 to 10 end."""
    random = paper.random("fates")
    for where, values, stated, until in (
        ("Example 5.1, Figure 2", cases.EXAMPLE_1, "E", 200),
        ("Example 5.2, Figure 3A", {**cases.EXAMPLE_2, "A": 1.0}, "O", 200),
        ("Example 5.2, Figure 3B", cases.EXAMPLE_2, "E", 200),
        ("Example 5.3(ii), Figure 5", cases.SPIRAL, "O", 600),
        ("Example 5.4(iv), Figure 10", cases.FOLD, "O", 600),
    ):
        ends = {_limit(paper, values, computed.inside(random, values), until) for _ in range(8)}
        claim = "the limit of orbits from random starts in D"
        paper.record(same(where, claim, stated, ", ".join(sorted(ends)), points=8, note=EVIDENCE))

    def beside(point: computed.Values, step: float) -> list[dict[str, float]]:
        return [{"I": point["I"] + x, "R": point["R"]} for x in (-step, step)]

    starts = beside(computed.by_size(paper, cases.EXAMPLE_3)[1].state, 1e-4)
    basins = ", ".join(_limit(paper, cases.EXAMPLE_3, start, 200) for start in starts)
    (cycle,) = computed.cycles_at(paper, cases.CUBIC)
    left, right = beside(computed.by_size(paper, cases.CUBIC)[1].state, 1e-4)
    model = paper.model.with_parameters(cases.CUBIC)
    late = ep.simulate(model, 400, right, times=np.linspace(380, 400, 2000), tolerance=1e-7)
    wound = abs(late["I"].max() - cycle["I_max"]) < 1e-3
    found = len(paper.equilibria(cases.FOLD)) - 1
    paper.record(
        same(
            "Example 5.3(i), Figure 4",
            "the limits of the saddle's two unstable separatrices",
            *("O, E", basins),
            note=EVIDENCE,
        ),
        same(
            "Example 5.4(ii), Figure 8",
            "the limits of the saddle's two unstable separatrices",
            "O, the cycle",
            f"{_limit(paper, cases.CUBIC, left, 400)}, {'the cycle' if wound else 'neither'}",
            note=EVIDENCE,
        ),
        misstated(
            "Example 5.4(iv), Figure 10",
            "endemic states at the printed A, which is 7e-8 above the fold",
            *(1, len(forms.endemic_I(forms.at(cases.FOLD))), found),
        ),
    )
