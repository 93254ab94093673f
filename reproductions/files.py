"""Writes the report's files, each of which replaces an old one only once it is whole."""

import os
from pathlib import Path


def replace(path: Path, content: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".pydsepi-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
