"""Read users' text files: any usual encoding, within limits of size and nesting."""

import codecs
import json
import logging
import re
from pathlib import Path
from typing import Any

import charset_normalizer
import numpy as np

from snowcore.schemas.errors import InputError

MEGABYTE = 1_000_000
MOST_BYTES = 1000 * MEGABYTE
MOST_NESTING = 64
BLANKS = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # what may precede a text, in any usual encoding

# The UTF-32 marks come first, as one of them begins like a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "big5"]
# What other code pages look like in Windows-1252: signs inside words, or words with no ASCII.
_NOT_WESTERN = re.compile(
    r"\ufffd|[a-zA-Z][¹³¼¾£¥¯¿¡¶†‡ˆ‰ƒ˜¢§¨][a-z]|[a-z][ŠŽŒŸ]|[^\x00-\x7f]{4}|[ƒˆ‰˜][@-~]"
)
_NOT_TEXT = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f\ud800-\udfff]")
_SAMPLE_BYTES = 100_000

log = logging.getLogger(__name__)


def check_file(path: str | Path, most_bytes: int = MOST_BYTES) -> None:
    """Refuse a file that is missing, unreadable, empty or too large."""
    path = Path(path)
    try:
        if not path.is_file():
            cause = "is not a file" if path.exists() else "there is no such file"
            raise InputError(f"{path}: {cause}")
        path.open("rb").close()
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not size:
        raise InputError(f"{path}: the file is empty")
    if size > most_bytes:
        raise InputError(
            f"{path}: {size / MEGABYTE:,.1f} MB is past the limit of {most_bytes / MEGABYTE:,g} MB"
        )


def read_text(
    path: str | Path, *, encoding: str | None = None, most_bytes: int = MOST_BYTES
) -> str:
    """A file's text, as `decode` gives it."""
    check_file(path, most_bytes)
    return decode(Path(path).read_bytes(), str(path), encoding=encoding)


def decode(data: bytes, source: str, *, encoding: str | None = None) -> str:
    """Text with no byte-order mark, and with `\\n` for every line end.

    A mark outranks `encoding`. With neither, a legacy code page is guessed, with a warning.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or guess_encoding(data, source)
    try:
        text = data.decode(name, "strict" if marked or encoding else "replace")
    except LookupError:
        raise InputError(f"{source}: unknown encoding {name!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line}: not {name} text; save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{source}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def guess_encoding(data: bytes, source: str) -> str:
    """The encoding of text that has no byte-order mark."""
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if 0 in head:
            raise InputError(f"{source}: not a text file") from None
        # Legacy text is hardly ever valid UTF-8 by chance, so this is UTF-8 with stray bytes.
        sample = data[max(error.start - _SAMPLE_BYTES, 0) : error.start + _SAMPLE_BYTES]
        letters = re.findall(r"[^\x00-\x7f]", sample.decode("utf-8", "replace"))
        if 2 * letters.count("\ufffd") <= len(letters):
            line = data.count(b"\n", 0, error.start) + 1
            log.warning("%s: line %d: a letter is not UTF-8, and was read as \ufffd", source, line)
            return "utf-8"
        start = max(data.rfind(b"\n", 0, error.start) + 1, error.start - 100)
        name = _code_page(data[start : start + _SAMPLE_BYTES])
        log.warning("%s is not UTF-8, and was read as %s", source, name)
        return name
    return "utf-8"


def _code_page(sample: bytes) -> str:
    # Statistics mislead on the few accents of a Western file, so they decide only the others.
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    words = b" ".join(word for word in re.split(rb"[\s,;\"']+", sample) if not word.isascii())
    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def one_line(text: str) -> str:
    """A name or a cell without padding, line breaks and control characters."""
    return " ".join(_NOT_TEXT.sub(" ", text).split())


def read_json(path: str | Path, *, most_bytes: int = MOST_BYTES) -> Any:
    """The value in a JSON file."""
    return parse_json(read_text(path, most_bytes=most_bytes), str(path))


def parse_json(text: str, source: str) -> Any:
    """The value in a JSON text."""
    check_nesting(text, source)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: not valid JSON: {error.msg}") from None
    except ValueError:
        raise InputError(f"{source}: not valid JSON: a number is too long") from None


def check_nesting(text: str, source: str) -> None:
    """Refuse brackets nested so deeply that a parser would run out of stack."""
    plain = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    signs = np.frombuffer(plain.translate(None, others), np.uint8)
    quotes = signs == ord('"')
    brackets = signs[~quotes & ~np.logical_xor.accumulate(quotes)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > MOST_NESTING:
        raise InputError(f"{source}: brackets are nested past the limit of {MOST_NESTING} levels")
