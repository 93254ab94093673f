"""Rewrites a file as people type it into valid TOML, line for line, where the meaning is plain."""

import json
import re
import tomllib

_QUOTES = str.maketrans(dict.fromkeys("“”„‟″«»", '"') | dict.fromkeys("‘’‚‛", "'"))
_BLANKS = re.compile(r"[^\S\n]|[\u200b\u2060]")
_HEADING = re.compile(r"\[\s*([^\W\d][\w -]*)\]\s*(#.*)?")
_ENTRY = re.compile(r"""("[^"]*"|'[^']*'|[^=#"'][^=#]*)\s*=(.*)""")
_PART = re.compile(r""""[^"]*"|'[^']*'|[^,\s][^,]*""")


def repaired(text: str) -> str:
    lines, closing = [], ""
    for line in text.split("\n"):
        if closing:  # within a value of several lines
            if closing in line.partition("#")[0] or (closing != "]" and closing in line):
                closing = ""
            lines.append(line)
            continue
        line = _BLANKS.sub(" ", line).strip()
        if heading := _HEADING.fullmatch(line):
            line = f"[{json.dumps(heading[1].strip(), ensure_ascii=False)}]"
        elif "=" in line and (
            entry := _ENTRY.fullmatch(line if _valid(line) else _straightened(line))
        ):
            key, value = entry[1].strip(), entry[2].strip()
            closing = _left_open(value)
            key = key if key[0] in "\"'" else json.dumps(key, ensure_ascii=False)
            line = f"{key} = {value if closing else _value(value)}"
        lines.append(line)
    return "\n".join(lines)


def _straightened(line: str) -> str:
    """Curly quotes as straight ones, unless they stand within a value that is sound already."""
    key, equals, value = line.partition("=")
    return (
        key.translate(_QUOTES)
        + equals
        + (value if _valid(f"x = {value}") else value.translate(_QUOTES))
    )


def _valid(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def _left_open(value: str) -> str:
    """What closes a value that runs on to the next line."""
    if value[:3] in ('"""', "'''") and value[:3] not in value[3:]:
        return value[:3]
    return "]" if value.startswith("[") and "]" not in value.partition("#")[0] else ""


def _value(value: str) -> str:
    """A formula or a number such as .5 gets its quotes. A decimal comma is left to be refused."""
    bare = value.partition("#")[0].strip()
    if (
        _valid(f"x = {value}")
        or not bare
        or bare[0] in "\"'{"
        or re.fullmatch(r"\S?\d+,\d.*", bare)
    ):
        return value
    if bare[0] == "[" and bare[-1] == "]" and "[" not in bare[1:]:
        items = [item.strip() for item in _PART.findall(bare[1:-1])]
        return (
            f"[{', '.join(item if item[0] in _QUOTE_MARKS else _quoted(item) for item in items)}]"
        )
    return _quoted(bare)


_QUOTE_MARKS = "\"'"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
