"""XPPAUT's formulas as trees. Its precedence is not the usual one."""

import re
import string
from typing import NamedTuple

from ..._model import formula
from ..._model.formula import NUMBER
from ..._model.misreadings import unreadable
from .lines import Source, quoted

MAX_NESTING = 50
NAME = formula.NAME.pattern
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# From loose to tight. Each level groups to the left, so 2^3^2 is 64 and 1+2<4 is 2.
_LEVELS = (("+", "-", "|"), ("*", "/", "&"), ("^", *COMPARISONS))
_TOKEN = re.compile(rf"{NUMBER}|[iI]'|{NAME}|\*\*|[<>=!]=|\S")
_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


def key(name: str) -> str:
    """What XPPAUT knows a name by. It is blind to the case of ASCII letters alone."""
    return name.translate(_LOWER)


class Tree(NamedTuple):
    kind: str  # "number", "name", "call", "negate" or "chain"
    text: str = ""
    parts: tuple["Tree", ...] = ()
    operators: tuple[str, ...] = ()  # between the parts of a chain
    bracketed: bool = False


def parse(line: Source, notices: list[str]) -> Tree:
    """The formula that is the text of `line`."""
    parser = _OdeParser(line, notices)
    tree = parser.chain()
    parser.expect("")
    return tree


class _OdeParser:
    def __init__(self, line: Source, notices: list[str]) -> None:
        self.line, self.notices = line, notices
        self.tokens = ["^" if t == "**" else t for t in _TOKEN.findall(line.text)] + [""]
        self.position = self.depth = 0

    @property
    def next(self) -> str:
        return key(self.tokens[self.position])

    def take(self, *tokens: str) -> str:
        if (token := self.next) not in tokens:
            return ""
        self.position += 1
        return token

    def expect(self, token: str) -> None:
        if self.next == token:
            self.position += 1
            return
        before, found = self.tokens[self.position - 1 : self.position + 1]
        if token.isalpha() or token == "(":
            self.line.fail(
                f"{token!r} is missing after {quoted(before)}. The forms are "
                "if(...)then(...)else(...) and sum(...,...)of(...)."
            )
        if not found:
            self.line.fail("a '(' is never closed. Add a ')', or a backslash to continue the line.")
        if found == ")":
            self.line.fail("a ')' closes no '('. Remove it.")
        if cause := unreadable(self.line.text):
            self.line.fail(cause)
        if re.match(r"[\w(]|\.[0-9]", found):
            self.line.fail(
                f"no operator between {quoted(before)} and {quoted(found)}. Write * for a product."
            )
        cure = "Write decimals with a point, and one" if found == "," else "Write one"
        self.line.fail(f"{quoted(found)} has no meaning here. {cure} formula on a line.")

    def chain(self, level: int = 0) -> Tree:
        parts, operators = [self.operand(level, "")], []
        while operator := self.take(*_LEVELS[level]):
            operators.append(operator)
            parts.append(self.operand(level, operator))
        if not operators:
            return parts[0]
        if {"+", "-", "*", "/"} & set(operators):
            self.note_comparisons(parts)
        if operators.count("^") > 1:
            self.notices.append(f"Line {self.line.number}: a^b^c is (a^b)^c, as in XPPAUT.")
        return Tree("chain", "", tuple(parts), tuple(operators))

    def note_comparisons(self, terms: list[Tree]) -> None:
        if any(not term.bracketed and set(term.operators) & set(COMPARISONS) for term in terms):
            self.notices.append(
                f"Line {self.line.number}: as in XPPAUT, a comparison comes before arithmetic, "
                "so a<b+c is (a<b)+c. Put each side in brackets if that is not meant."
            )

    def operand(self, level: int, after: str) -> Tree:
        if level == 0:
            return self.chain(1)
        sign = self.take("+", "-")
        if level == 2:
            tree = self.atom()
            if sign and self.next in _LEVELS[2]:
                self.line.fail(f"{after}{sign} is ambiguous here. Put brackets around the operand.")
        elif not (sign or after) and self.take("not"):
            tree = Tree("call", "not", (self.chain(2),))
        else:
            tree = self.chain(2)
            if sign == "-":
                self.note_comparisons([tree])
        return Tree("negate", "", (tree,)) if sign == "-" else tree

    def atom(self) -> Tree:
        token = self.tokens[self.position]
        if token == "(":
            return self.bracket(1)[0]._replace(bracketed=True)
        if re.fullmatch(NUMBER, token):
            self.position += 1
            return Tree("number", token)
        if not re.match(NAME, token):
            place = f"before {quoted(token)}" if token else "at the end"
            self.line.fail(f"a term is missing {place}. Add a number, a name or a bracket.")
        word = self.take(self.next)
        if word == "not":
            self.line.fail("XPPAUT miscomputes `not` after this operator. Write (not(...)).")
        if self.next != "(":
            return Tree("name", token)
        parts = self.bracket({"if": 1, "sum": 2}.get(word))
        for keyword in {"if": ("then", "else"), "sum": ("of",)}.get(word, ()):
            self.expect(keyword)
            parts += self.bracket(1)
        return Tree("call", token, parts)

    def bracket(self, count: int | None) -> tuple[Tree, ...]:
        """The formulas between brackets: `count` of them, or any number."""
        self.expect("(")
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.line.fail(f"brackets are nested more than {MAX_NESTING} deep. Name some parts.")
        parts = [self.chain()]
        while len(parts) != count and self.take(","):
            parts.append(self.chain())
        if count and len(parts) < count:
            self.line.fail("a sum has two limits. Write sum(...,...)of(...).")
        self.expect(")")
        self.depth -= 1
        return tuple(parts)
