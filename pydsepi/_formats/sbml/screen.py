"""The XML that libsbml may see: core SBML and MathML alone, of bounded depth.

libsbml recurses in C++, where too deep a file ends the process, and reads `<cn>1,5</cn>` as 1.
So it never gets the file itself, only a copy written anew with the same line numbers.
"""

import codecs
import math
import re
import sys
from dataclasses import dataclass, field
from functools import partial
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from ..._core import InputError
from ..decoding import decode

MAX_CHAIN = 2_000  # libsbml turns a sum of n terms into a tree of depth n
MAX_ITEMS = 250_000  # without notes and annotations
_MATHML = "http://www.w3.org/1998/Math/MathML"
_CORE = re.compile(r"http://www\.sbml\.org/sbml/level(2(/version[2-5])?|3/version[12]/core)")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w{1,20})/version\d")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?|[-+]?inf|nan", re.I)
_COMMENTARY = ("notes", "annotation", "annotation-xml", "message")
_PACKAGES_WITHOUT_MATHEMATICS = ("layout", "render", "groups")
_CURES = {
    "comp": "Flatten the model in the program that wrote it.",
    "distrib": "It describes noise or uncertainty. Use the means.",
}
# Exporters mark the functions that SBML lacks, and give them a body that only stands in.
_STAND_INS = {
    "http://sbml.org/annotations/distribution": "noise",
    "http://sbml.org/annotations/symbols": "symbol",
}
MAX_DEPTH = 200
MAX_ELEMENTS = 500_000
MAX_ATTRIBUTES = 100
MAX_NAMESPACE = 500
_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']")
_NOT_CODE_PAGES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


@dataclass
class Document:
    xml: str = ""
    notices: list[str] = field(default_factory=list)
    stand_ins: dict[str, str] = field(default_factory=dict)  # function: noise, symbol or rate_of


@dataclass
class _Open:
    tag: str
    attributes: dict[str, str]
    kept: bool
    children: int = 0
    height: int = 0


def screen(content: bytes) -> Document:
    xml, notices = _bounded_xml(content)
    copier = _Copier(Document(notices=notices))
    _parse(copier.parser, xml)
    copier.document.xml = '<?xml version="1.0" encoding="UTF-8"?>' + "".join(copier.pieces)
    return copier.document


class _Copier:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.pieces: list[str] = []
        self.stack: list[_Open] = []
        self.number: list[list[str]] = []  # the parts of an open <cn>, split at <sep/>
        self.required: dict[str, bool] = {}
        self.core, self.line, self.items = "", 1, 0
        self.parser = parser = expat.ParserCreate("UTF-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        self.fail = partial(_fail, parser)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        space, _, tag = name.rpartition(" ")
        if not self.stack:
            self.root(space, tag, attributes)
        kept = self.keeps(space, tag, attributes)
        self.stack.append(_Open(tag, attributes, kept))
        if not kept:
            return
        self.items += 1 + len(attributes)
        if self.items > MAX_ITEMS:
            self.fail(
                f"the model is too large; the limit is {MAX_ITEMS:,} elements and attributes."
            )
        own = {key: value for key, value in attributes.items() if " " not in key}
        for key in attributes.keys() - own.keys():
            if len(self.stack) > 1 and _PACKAGE.fullmatch(package := key.rpartition(" ")[0]):
                self.package(package)
        if tag == "csymbol" and "/distrib/" in own.get("definitionURL", ""):
            self.fail(
                "a draw from a distribution is noise, which cannot be analysed. Use its mean."
            )
        self.pieces.append("\n" * (self.parser.CurrentLineNumber - self.line))
        self.line = self.parser.CurrentLineNumber
        if tag == "cn":
            self.number = [[]]
            return
        if tag in ("sbml", "math"):
            own["xmlns"] = space
        own.pop("metaid", None)
        self.pieces.append(f"<{tag}{''.join(f' {k}={quoteattr(v)}' for k, v in own.items())}>")

    def root(self, space: str, tag: str, attributes: dict[str, str]) -> None:
        if tag != "sbml":
            self.fail(f"this is XML but not SBML: it starts with <{tag[:40]}>. Export it as SBML.")
        if not _CORE.fullmatch(space):
            self.fail(
                f"only SBML levels 2 and 3 are read, and the namespace is {space!r:.80}. "
                "Export the model as level 3."
            )
        self.core = space
        for key, value in attributes.items():
            if key.endswith(" required"):
                self.required[key.rpartition(" ")[0]] = value.strip() not in ("false", "0")

    def keeps(self, space: str, tag: str, attributes: dict[str, str]) -> bool:
        if self.stack and not self.stack[-1].kept:
            if space in _STAND_INS and len(self.stack) > 3:
                owner, kind = self.stack[3], _STAND_INS[space]
                if attributes.get("definition", "").endswith("/Derivative"):
                    kind = "rate_of"
                if owner.tag == "functionDefinition":
                    self.document.stand_ins[owner.attributes.get("id", "")] = kind
            return False
        if self.number:
            if tag != "sep":
                self.fail(f"<{tag[:40]}> stands inside a number. Remove it.")
            self.number.append([])
            return False
        if tag in _COMMENTARY:
            return False
        if space in (self.core, _MATHML):
            return True
        if space not in self.required and not _PACKAGE.fullmatch(space):
            self.fail(f"<{tag[:40]}> has the namespace {space!r:.80}, not SBML's. Correct it.")
        if tag != "listOfPorts":  # they matter only to a model that includes this one
            self.package(space)
        return False

    def package(self, space: str) -> None:
        name = found[1] if (found := _PACKAGE.fullmatch(space)) else f"{space!r:.80}"
        if name in _PACKAGES_WITHOUT_MATHEMATICS:
            return
        if self.required.get(space, True):
            cure = _CURES.get(name, "Export the model as core SBML.")
            self.fail(f"the model requires the SBML package {name}, which is not read. {cure}")
        if (notice := f"the optional SBML package {name} was ignored") not in self.document.notices:
            self.document.notices.append(notice)

    def characters(self, text: str) -> None:
        top = self.stack[-1]
        if top.kept and top.tag == "cn":
            self.number[-1].append(text)
        elif top.kept and top.tag in ("ci", "csymbol"):
            self.pieces.append(escape(text.replace("\n", " ")))
        elif top.kept and text.strip():
            self.fail(
                f"the text {text.strip()!r:.40} stands loose in <{top.tag[:40]}>. "
                "Write a formula as MathML, and a remark in <notes>."
            )

    def end(self, _: str) -> None:
        closed = self.stack.pop()
        if not closed.kept:
            return
        self.pieces.append(self.constant(closed) if closed.tag == "cn" else f"</{closed.tag}>")
        wide = closed.tag in ("apply", "piecewise", "lambda")
        height = closed.height + (closed.children if wide else 1)
        if height > MAX_CHAIN:
            self.fail(
                f"a formula has more than {MAX_CHAIN:,} terms in a row. "
                "Move parts to assignment rules."
            )
        if self.stack:
            parent = self.stack[-1]
            parent.children += 1
            parent.height = max(parent.height, height)
            if parent.children > 1 and parent.tag in ("math", "degree", "logbase", "otherwise"):
                self.fail(f"<{parent.tag}> holds more than one formula. Keep one.")

    def constant(self, element: _Open) -> str:
        parts, self.number = ["".join(part).strip() for part in self.number], []
        kind = element.attributes.get("type", "real").strip()
        if kind == "e-notation" and len(parts) == 2:
            kind, parts = "real", ["e".join(parts)]
        if (
            len(parts) != {"real": 1, "integer": 1, "rational": 2}.get(kind)
            or element.attributes.get("base", "10") != "10"
            or not all(_NUMBER.fullmatch(part) for part in parts)
        ):
            self.fail(f"{' '.join(parts)!r:.40} is not a decimal number. Write it as in 0.5.")
        written = []
        for part in parts:
            value, digits = float(part), part.lower().partition("e")[0].strip("+-0.")
            if math.isnan(value):
                written.append("<notanumber/>")
            elif digits == "inf":
                written.append("<infinity/>")  # refused if it is used, whatever its sign
            elif math.isinf(value) or (digits and abs(value) < sys.float_info.min):
                self.fail(f"the constant {part[:30]} is beyond the limits, about 1e-308 to 1e308.")
            else:
                written.append(f"<cn>{value!r}</cn>")
        return f"<apply><divide/>{''.join(written)}</apply>" if kind == "rational" else written[0]


def _bounded_xml(content: bytes) -> tuple[bytes, list[str]]:
    """Well-formed XML in UTF-8, of bounded size and without entities; and notices."""
    text, notices = _text(content)
    if re.match(r"\s*<(!doctype\s+)?html", text, re.IGNORECASE):
        raise InputError("line 1: this is a web page, not SBML. Download the model's own file.")
    # Blank lines before the declaration are common, and not XML.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
    # Namespaces are off: expat would copy one into every attribute's name before we could object.
    parser = expat.ParserCreate("UTF-8")
    depth, elements, fail = 0, 0, partial(_fail, parser)

    def start(_: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        if depth > MAX_DEPTH:
            fail(f"nested more than {MAX_DEPTH} deep. Move parts to assignment rules.")
        if elements > MAX_ELEMENTS or len(attributes) > MAX_ATTRIBUTES:
            fail(
                f"the XML is too large; the limits are {MAX_ELEMENTS:,} elements "
                f"and {MAX_ATTRIBUTES} attributes on each."
            )
        if any(k.startswith("xmlns") and len(v) > MAX_NAMESPACE for k, v in attributes.items()):
            fail(f"a namespace is longer than {MAX_NAMESPACE} characters. Shorten it.")

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartDoctypeDeclHandler = lambda *_: fail(
        "SBML has no document type declaration or entities, and none are loaded. "
        "Remove the <!DOCTYPE ...>."
    )
    parser.StartElementHandler, parser.EndElementHandler = start, end
    _parse(parser, xml := text.encode(errors="replace"))
    return xml, notices


def _fail(parser: expat.XMLParserType, message: str) -> NoReturn:
    raise InputError(f"line {parser.CurrentLineNumber}: {message}")


def _parse(parser: expat.XMLParserType, xml: bytes) -> None:
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: this is not well-formed XML: {expat.ErrorString(error.code)}. "
            "Download or export the file again."
        ) from None


def _text(content: bytes) -> tuple[str, list[str]]:
    """A byte-order mark or a wide encoding outranks the declaration, which editors leave stale."""
    if declared := _DECLARATION.match(content):
        name = declared[1].decode()
        try:
            codec = codecs.lookup(name).name
            if codec in _NOT_CODE_PAGES:
                raise LookupError
            if not codec.startswith(("utf-8", "utf-16", "utf-32", "ascii")):
                content = content.decode(codec).encode()
        except (LookupError, UnicodeError):
            raise InputError(
                f"line 1: the text cannot be read as {name}, which it declares. "
                'Save the file as UTF-8, with encoding="UTF-8".'
            ) from None
    return decode(content)
