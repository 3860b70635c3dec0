"""Small files of state: named safely, and written whole or not at all."""

import hashlib
import os
import re
import secrets
from pathlib import Path


def safe_name(name: str) -> str:
    """A name for a folder or a deployment. Names that lose anything get a mark of their own."""
    plain = re.sub("[^a-z0-9]+", "-", name.casefold()).strip("-")[:60]
    if plain == name.casefold().replace(" ", "-"):
        return plain
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def write_atomically(path: Path, content: bytes, *, mode: int = 0o666) -> None:
    """Readers see the old content or the new, even after a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        draft.touch(mode)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
