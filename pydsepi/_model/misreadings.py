"""Numbers as print sets them, which would be read as other numbers: 1·5, 0.4–0.6 and 10,000.

Each function returns the cause and the cure, or "" if the text has no such number.
"""

import re
import unicodedata

from .._core import InputError
from .typography import plain_formula

_DOTS = "·⋅•∙・･·‧"
_RANGE_DASHES = "–—‐‑‒―"  # a minus sign, typed or typeset, is not among them
_INVISIBLE = re.compile("[\u200b\u200c\u200d\u2060\ufeff\u00ad]")
_DASH = "\ue000"  # stands for any of those dashes in plain text
_DECIMAL = r"(?:[0-9]{1,40}+(?:\.[0-9]{0,40}+)?|\.[0-9]{1,40}+)"
_NUMBER = rf"{_DECIMAL}(?:[eE][-+{_DASH}]?[0-9]{{1,3}})?+"
_POWER = rf"10(?:\^|\*\*)(?:[-+{_DASH}]?[0-9]{{1,2}}|\([-+{_DASH}]?[0-9]{{1,2}}\))"
# A number as a table gives it: 0.4, 2e-3, 1/14, 10^-3 or 2*10^-3.
_AMOUNT = rf"[-{_DASH}]?(?:{_POWER}|{_NUMBER}(?: ?\* ?{_POWER}| ?/ ?{_NUMBER})?)"
_PAIR = re.compile(
    rf"(?:^|(?<=\())\s*+({_AMOUNT})(\s*+(?:--|\+-|[-{_DASH}])\s*+)({_AMOUNT})\s*+(?=$|\))"
)
_LOOSE_PAIR = re.compile(rf"(?<![\w.^])({_NUMBER}){_DASH}({_NUMBER})")
_RAISED_POINT = re.compile(
    rf"(?<![\w.])(?<![\d.][eE][-+−–])(\d++)(\s*+)[{_DOTS}](\s*+)(\d++)(?![.\d])"
)
_POWER_FOLLOWS = re.compile(r"\s*(?:[\^ˆ⁺⁻⁰¹²³⁴-⁹]|\*\*)")
_WORDED_RANGE = re.compile(
    rf"(?<![\w.])({_AMOUNT})(?:\s*+(?:to|~|∼|〜)\s*+|\s*\.\.\.?\s*)({_AMOUNT})", re.IGNORECASE
)
_MARGIN = re.compile(rf"(?<![\w.])({_AMOUNT})\s*+(?:±|∓|\+/[-{_DASH}])")
_PERCENT = re.compile(rf"(?<![\w.])({_NUMBER})\s*+([%‰])(?!\s*[\w(])")
_GROUPED = re.compile(
    r"(?<![\w.])[1-9][0-9]{0,2}([ ,'’])[0-9]{3}(?:\1[0-9]{3})*+(?:\.[0-9]+)?(?!\w)"
)


def checked_formula(text: str, where: str, typed_value: bool = False) -> str:
    """The formula in plain characters, unless that would change what a number means."""
    if cause := misread(text, typed_value):
        raise InputError(f"{where}: {cause}")
    return plain_formula(text)


def misread(text: str, typed_value: bool = False) -> str:
    """A number that the parser would accept, with another value.

    A minus sign between two numbers is suspect only in a `typed_value`. Formulas that we write
    ourselves, as for an SBML file or a stored diagram, may well subtract one number from another.
    """
    if text.isascii() and not typed_value:
        return ""
    return _raised_point(_INVISIBLE.sub("", text)) or _dashed_range(_marked(text), typed_value)


def unreadable(text: str) -> str:
    """A number that the parser does not accept. Ask only about text that has failed."""
    plain = _marked(text)
    if found := _WORDED_RANGE.search(plain):
        return _range(*found.group(0, 1, 2))
    if found := _MARGIN.search(plain):
        return _margin(found[1])
    if found := _PERCENT.search(plain):
        share = float(_shown(found[1])) / (100 if found[2] == "%" else 1000)
        return f"{_shown(found[0])!r} is a percentage. Write it as a fraction, {share:.12g}."
    return _grouped(plain) or misread(text, typed_value=True)


def split_thousands(text: str) -> str:
    """A comma in a number that would pass for one between arguments, as in min(I, 10,000)."""
    found = (match[0] for match in _GROUPED.finditer(text) if ",0" in match[0])
    return _grouped(next(found, ""))


def _marked(text: str) -> str:
    return plain_formula(text.translate(dict.fromkeys(map(ord, _RANGE_DASHES), _DASH)))


def _shown(text: str) -> str:
    return text.strip().replace(_DASH, "-")


def _raised_point(text: str) -> str:
    for found in _RAISED_POINT.finditer(text):
        whole, before, after, decimals = (unicodedata.normalize("NFKC", g) for g in found.groups())
        if decimals == "10" and _POWER_FOLLOWS.match(text, found.end()):
            continue
        if before and after and whole != "0" and not decimals.startswith("0"):
            continue  # spaced like any other operator
        return (
            f"{found[0][:40]!r} has a raised dot, which may be a decimal point or a product. "
            f"Write {whole:.20}.{decimals:.20} for the number, or {whole:.20}*{decimals:.20} for "
            "the product."
        )
    return ""


def _size(amount: str) -> float:
    """The value of an `_AMOUNT`, near enough to tell which of two is the larger."""
    text = re.sub(r"[() ]", "", _shown(amount)).replace("**", "^")
    if "/" in text:
        above, below = map(float, text.split("/"))
        return above / below if below else above
    factor, power, exponent = text.partition("10^")
    if not power:
        return float(text)
    return float(factor[:-1] if factor.endswith("*") else f"{factor}1") * 10.0 ** int(exponent)


def _dashed_range(text: str, typed_value: bool) -> str:
    for found in _PAIR.finditer(text):
        first, dash, second = found.groups()
        low, high = _size(first), _size(second)
        if _DASH in dash:
            # Word processors make a dash of a minus sign, so 1–0.4 and 1000 – 10 are differences.
            rates = "/" in first and "/" in second
            suspect = low < high or rates or (dash == _DASH and low != 1)
        elif dash.strip() == "+-" and typed_value:
            return _margin(first)
        else:
            suspect = typed_value and 0 <= low < high
        if suspect:
            return _range(found[0], first, second)
    # Among other terms it is a range if the author writes a minus sign in another way.
    for found in _LOOSE_PAIR.finditer(text) if "-" in text else ():
        if 1 != _size(found[1]) < _size(found[2]):
            return _range(*found.group(0, 1, 2))
    return ""


def _range(text: str, low: str, high: str) -> str:
    low, high = _shown(low), _shown(high)
    return (
        f"{text.strip().replace(_DASH, '–')!r} looks like a range. Give one value, and vary a "
        f"parameter over a range as NAME={low}:{high}. For a difference, write ({low}) - {high}."
    )


def _margin(value: str) -> str:
    return f"± gives a range, and one value is needed. Write {_shown(value)} without its margin."


def _grouped(text: str) -> str:
    if not (found := _GROUPED.search(text)):
        return ""
    shown, digits = found[0][:40], found[0].replace(found[1], "")[:40]
    what = {" ": "a space, and no operator,", ",": "a comma"}.get(found[1], "an apostrophe")
    decimal = ", and decimals with a point" * (found[1] == ",")
    return (
        f"{shown!r} has {what} between its digits. "
        f"Write thousands with no separator, as in {digits}{decimal}."
    )
