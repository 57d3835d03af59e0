"""From bytes to text: the one place that knows about encodings."""

import codecs
import io
import re

import chardet

from ..errors import InputError, NoInstanceError
from ..questions import note

# Looking for each in turn is many times faster than a pattern.
_CONTROL = [chr(code) for code in (*range(9), *range(14, 32))]
# With cp1250 among them, Spanish would pass for Polish.
_ENCODINGS = [
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"),
]
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def decode(data: bytes, source: object = "the file", encoding: str | None = None) -> str:
    """Text with plain line ends. `source` names the file in a note."""
    encoding = encoding or _detected(data, source)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0)}: not valid {encoding} text") from None
    # DOS programs end a file with Ctrl-Z.
    text = _with_plain_line_ends(text).lstrip("\ufeff").rstrip("\x1a")
    if places := [place for place in map(text.find, _CONTROL) if place >= 0]:
        line = text.count("\n", 0, min(places)) + 1
        raise NoInstanceError(
            f"line {line}: binary data; this is not a text file or an .xlsx workbook"
        )
    if not text or text.isspace():
        raise NoInstanceError("the file is empty")
    return text


def as_ascii(data: bytes) -> bytes | None:
    """Without a byte order mark; or None, if the data may be anything but ASCII text."""
    bare = data.removeprefix(codecs.BOM_UTF8)
    return bare if bare.isascii() and b"\0" not in bare[:400] else None


def _with_plain_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def _detected(data: bytes, source: object) -> str:
    found = chardet.detect(
        data.rstrip(b"\x1a"), max_bytes=len(data) + 1, include_encodings=_ENCODINGS
    )
    encoding = found["encoding"] or "latin-1"  # binary data, which is then refused by its line
    if not re.match("(?i)utf|ascii|latin", encoding):
        note(
            f"{source} is not UTF-8 and is read as {encoding}; if names look wrong, give --encoding"
        )
    return encoding
