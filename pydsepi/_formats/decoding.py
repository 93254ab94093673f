"""Bytes to text, whatever editor saved them."""

import codecs
import re

from .._core import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive, such as a Word file or a saved diagram (see load_diagram)",
    b"%PDF": "a PDF file",
    b"{\\rtf": "rich text",
    b"\xd0\xcf\x11\xe0": "an Office file",
    b"\x1f\x8b": "compressed",
}


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text with \\n for every line end, and a notice if its encoding had to be assumed."""
    for start, what in _OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"the file is {what}. A model is plain text.")
    encoding, notices = _encoding(content), []
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        # Valid UTF-8 before the fault means a mixture, which no one code page would read rightly.
        if encoding != "utf-8" or not content[: error.start].isascii():
            raise InputError(
                f"line {line}: the text is not valid {encoding.removesuffix('-sig').upper()}. "
                "Save the file as UTF-8."
            ) from None
        text = content.decode("cp1252", errors="replace")
        notices.append(f"line {line} is not UTF-8, so the file was read as Windows-1252")
    text = re.sub(r"\r\r?\n|[\r\x85\u2028\u2029]", "\n", text.rstrip("\x00\x1a"))
    if "\x00" in text:
        raise InputError("the file is not text. Save the model as plain text, in UTF-8.")
    return text.replace("\ufeff", ""), notices


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of ASCII letters give a wide encoding away.
    head = content[:400]
    zeros = [head[k::4].count(0) > len(head) / 8 for k in range(4)]
    wide = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
    return wide.get("".join(str(int(zero)) for zero in zeros), "utf-8")
