"""Bytes to well-formed XML in UTF-8, of bounded size and without entities."""

import codecs
import re
from typing import NoReturn
from xml.parsers import expat

from ..._core.errors import InputError
from ..decoding import decode

MAX_DEPTH = 200
MAX_ELEMENTS = 500_000
MAX_ATTRIBUTES = 100
MAX_NAMESPACE = 500
_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']")
_NOT_CODE_PAGES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def bounded_xml(content: bytes) -> tuple[bytes, list[str]]:
    text, notices = _text(content)
    if re.match(r"\s*<(!doctype\s+)?html", text, re.IGNORECASE):
        raise InputError("line 1: this is a web page, not SBML. Download the model's own file.")
    # Blank lines before the declaration are common, and not XML.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
    # Namespaces are off: expat would copy one into every attribute's name before we could object.
    parser = expat.ParserCreate("UTF-8")
    depth = elements = 0

    def fail(message: str) -> NoReturn:
        raise InputError(f"line {parser.CurrentLineNumber}: {message}")

    def doctype(*_: object) -> None:
        fail(
            "SBML has no document type declaration or entities, and none are loaded. "
            "Remove the <!DOCTYPE ...>."
        )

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

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parse(parser, xml := text.encode(errors="replace"))
    return xml, notices


def parse(parser: expat.XMLParserType, xml: bytes) -> None:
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
