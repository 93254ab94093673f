"""How results look in Jupyter."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from .._model import latex


def _number(value: float) -> str:
    return latex.number(value, 10)


def shown(data: Mapping[str, Any]) -> dict[str, Any]:
    """The data that are worth a place in one line."""
    return {
        name: value
        for name, value in data.items()
        if not name.endswith(("_min", "_max")) and (value is True or isinstance(value, str | float))
    }


def point_latex(kind: str, values: Mapping[str, float], data: Mapping[str, Any]) -> str:
    parts = [f"{latex.name(name)} = {_number(value)}" for name, value in values.items()]
    for name, value in shown(data).items():
        if isinstance(value, float):
            parts.append(f"{latex.name(name)} = {latex.number(value, 6)}")
        else:
            parts.append(latex.words(name if value is True else value))
    return f"${latex.words(kind + ':')}\\ " + r",\ ".join(parts) + "$"


def diagram_html(
    summary: str, names: Sequence[str], points: Sequence[Any], warnings: Sequence[str]
) -> str:
    def text(words: str) -> str:
        return f'<span class="tex2jax_ignore mathjax_ignore">{escape(words)}</span>'

    head = ["point", "on", *(escape(f"${latex.name(name)}$") for name in names), "details"]
    rows = [f"<tr>{''.join(f'<th>{cell}</th>' for cell in head)}</tr>"]
    for point in points:
        details = ", ".join(
            f"{name} = {value:.6g}"
            if isinstance(value, float)
            else name
            if value is True
            else value
            for name, value in shown(point.data).items()
        )
        cells = [point.kind, point.on, *(f"{point[name]:.10g}" for name in names), details]
        rows.append(f"<tr>{''.join(f'<td>{text(cell)}</td>' for cell in cells)}</tr>")
    notes = "".join(f"<p>Warning: {text(warning)}.</p>" for warning in warnings)
    return f"<p>{text(summary)}</p><table>{''.join(rows)}</table>{notes}"
