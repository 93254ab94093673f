"""Declares a model and its derivatives to PyDSTool, and collects the C that it generates.

Only numbered symbols and floating-point literals are declared. So no name of the user's can clash
with one of PyDSTool or C, or become code.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._model.cancellation import without_cancellation
from .._model.derivatives import gradients
from .._model.graph import Graph, Op, Program, needed
from .legacy import pydstool

_INFIX = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/"}
_NAMES = {Op.NEAR: "if_small"}  # `near` is a macro on Windows
_LONGEST_TERM = 120  # characters; PyDSTool's parser slows down on long or deep formulas


class _Entry(NamedTuple):
    row: int
    column: int
    node: int


def source(program: Program) -> str:
    """The C for a model: a `Field`, as `field.h` describes it."""
    graph, states = Graph(program.nodes), len(program.rates)
    inputs = states + program.parameters
    outputs = [*program.rates, *program.switches]
    slopes = gradients(graph, outputs, {i: {i: graph.one} for i in range(inputs)})
    first = [_Entry(i, j, node) for i, slope in enumerate(slopes) for j, node in slope.items()]
    of_rates = [entry for entry in first if entry.row < states]
    along = {i: {0: graph.leaf(Op.DIRECTION, i)} for i in range(states)}
    bends = gradients(graph, [entry.node for entry in of_rates], along)
    routines = {
        "vfieldfunc": [_Entry(i, 0, node) for i, node in enumerate(outputs)],
        "jacobian": [entry for entry in first if entry.column < states],
        "jacobianParam": [entry for entry in first if entry.column >= states],
        "jacobianAlong": [
            entry._replace(node=bend[0])
            for entry, bend in zip(of_rates, bends, strict=True)
            if bend
        ],
    }
    rates = without_cancellation(graph, program.rates, states)
    for entries in routines.values() if tuple(rates) != program.rates else ():
        own = [k for k, entry in enumerate(entries) if entry.row < states]  # and not a switch
        nodes = without_cancellation(graph, [entries[k].node for k in own], states)
        for k, node in zip(own, nodes, strict=True):
            entries[k] = entries[k]._replace(node=node)
    places = {node: place for place, node in enumerate(needed(graph.nodes, rates))}
    parts = [_routine(name, entries, graph, program) for name, entries in routines.items()]
    return "\n".join(
        [
            '#include "field.h"',
            "#define power_of pow",
            *(f"#define x{i} Y_[{i}]\n#define v{i} xv_[{i}]" for i in range(states)),
            *(f"#define p{i} p_[{i}]" for i in range(program.parameters)),
            *(f"#define m{i} wk_[{i}]" for i in range(len(program.switches))),
            *(f"#define w{i} f_[{i}]" for i in range(max(shared for _, _, shared in parts))),
            *(code for code, _, _ in parts),
            _tape(graph, places, program.switches),
            _integers("outputs", (places[rate] for rate in rates)),
            f"EXPORT const Field field = {{{states}, {program.parameters},",
            f"    {len(program.switches)},",
            *(f"    {description}," for _, description, _ in parts),
            f"    {len(places)}, tape, outputs}};\n",
        ]
    )


def _routine(
    name: str, entries: Sequence[_Entry], graph: Graph, program: Program
) -> tuple[str, str, int]:
    """The function's C, its `Routine` initializer, and how many shared terms it has.

    Each is declared as a vector field of its own, made of the shared terms and the nonzero entries.
    PyDSTool's `Jacobian_pars` fails for one state and one parameter, its matrices are dense, and
    `reuseterms` takes quadratic time.
    """
    shared, formulas = _formulas([entry.node for entry in entries], graph, program)
    # PyDSTool sorts by name, and the shared terms must keep their order.
    specs = {f"y{i:07}": formula for i, formula in enumerate([*shared, *formulas] or ["0.0"])}
    declared = pydstool().RHSfuncSpec(
        {"name": name, "vars": list(specs), "varspecs": specs, "targetlang": "c"}
    )
    code = [
        "static " + declared.spec[0].replace("vfieldfunc", name, 1),
        _integers(f"{name}_row", (entry.row for entry in entries)),
        _integers(f"{name}_column", (entry.column for entry in entries)),
    ]
    description = f"{{{name}, {len(shared)}, {len(entries)}, {name}_row, {name}_column}}"
    return "\n".join(code), description, len(shared)


def _formulas(outputs: list[int], graph: Graph, program: Program) -> tuple[list[str], list[str]]:
    """The formulas of the terms that are used more than once, and those of the outputs."""
    order = needed(graph.nodes, outputs)
    uses = Counter([*outputs, *(a for number in order for a in graph.nodes[number].operands)])
    states = len(program.rates)
    text: dict[int, str] = {}
    shared: list[str] = []
    for number in order:
        op, operands, value = graph.nodes[number]
        arguments = [text[operand] for operand in operands]
        if op is Op.CONSTANT:
            formula = repr(float(value)) if value >= 0 else f"({float(value)!r})"
        elif op is Op.INPUT:
            formula = f"x{value}" if value < states else f"p{value - states}"
        elif op is Op.DIRECTION:
            formula = f"v{value}"
        elif op in _INFIX:
            formula = f"({_INFIX[op].join(arguments)})"
        elif op is Op.NEGATE:
            formula = f"(-{arguments[0]})"
        elif op is Op.CHOOSE:
            formula = f"choose(m{program.switches.index(operands[0])},{','.join(arguments)})"
        elif op is Op.POWER:
            formula = _power(arguments, float(graph.value(operands[1]) or 0))
        else:
            formula = f"{_NAMES.get(op, op.name.lower())}({','.join(arguments)})"
        if operands and (uses[number] > 1 or len(formula) > _LONGEST_TERM):
            shared.append(formula)
            formula = f"w{len(shared) - 1}"
        text[number] = formula
    return shared, [text[output] for output in outputs]


def _power(arguments: list[str], exponent: float) -> str:
    if exponent in (2, 3, 4):
        return f"({'*'.join([arguments[0]] * int(exponent))})"
    return f"sqrt({arguments[0]})" if exponent == 0.5 else f"power_of({','.join(arguments)})"


def _tape(graph: Graph, places: dict[int, int], switches: Sequence[int]) -> str:
    """The graph as data, which the kernel evaluates on series and on gains and losses."""
    lines = []
    for op, operands, value in (graph.nodes[node] for node in places):
        a, b, c = (*(places[operand] for operand in operands), 0, 0, 0)[:3]
        number = switches.index(operands[0]) if op is Op.CHOOSE else value if op is Op.INPUT else 0
        lines.append(f"    {{{op.value}, {a}, {b}, {c}, {number}, {float(value)!r}}},\n")
    return f"static const Instruction tape[] = {{\n{''.join(lines)}}};"


def _integers(name: str, values: Iterable[int]) -> str:
    return f"static const int {name}[] = {{{', '.join(map(str, values)) or 0}}};"
