"""Names that XPPAUT accepts: ASCII, short, not reserved, and different in more than case."""

import re
import unicodedata
from collections.abc import Iterable

from ..._model.typography import spelled

MAX_LENGTH = 10
_WORDS = (
    "t pi if then else sum of not start end nxxqq set shift ishift delay del_shft hom_bcs int "
    "sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs min max heav sign "
    "flr ceil mod ran normal poisson erf erfc lgamma besselj bessely besseli besselis "
    "mouse_x mouse_y mouse_vx mouse_vy"
)
_RESERVED = {*_WORDS.split(), *(f"arg{k}" for k in range(1, 21))}


class Names(dict[str, str]):
    """XPPAUT's name for each of ours. Of names that clash, the first keeps its spelling."""

    def __init__(self, ours: Iterable[str]) -> None:
        self._taken = set(_RESERVED)
        self._suffixes: dict[str, int] = {}
        changed = []
        for name in ours:
            if name.isascii() and len(name) <= MAX_LENGTH and name.lower() not in self._taken:
                self[name] = self.fresh(name)
            else:
                changed.append(name)
        self.changed = {name: self.fresh(_ascii(name)) for name in changed}
        self.update(self.changed)

    def fresh(self, stem: str) -> str:
        name = stem = stem[:MAX_LENGTH]
        while name.lower() in self._taken:
            self._suffixes[stem.lower()] = count = self._suffixes.get(stem.lower(), 1) + 1
            name = f"{stem[: MAX_LENGTH - len(str(count)) - 1]}_{count}"
        self._taken.add(name.lower())
        return name


def _ascii(name: str) -> str:
    spelt = re.sub(r"[^A-Za-z0-9_]", "", spelled(unicodedata.normalize("NFKD", name)))
    return spelt if spelt[:1].isalpha() else f"x{spelt}"
