"""From bytes to text: the one place that knows about encodings."""

import codecs
import logging
import re

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def decode(data: bytes, source: object = "the file", encoding: str | None = None) -> str:
    """Text with plain line ends. `source` names the file in a warning."""
    encoding = encoding or _evident_encoding(data) or _legacy_encoding(data, source)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0)}: not valid {encoding} text") from None
    # DOS programs end a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line}: binary data; this is not a text file or an .xlsx workbook")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _legacy_encoding(data: bytes, source: object) -> str:
    """Nothing marks a code page, so the choice is always reported."""
    from charset_normalizer import from_bytes

    # Detectors misjudge a few accents among digits, so Windows-1252 wins whenever it is plausible.
    western = from_bytes(data, cp_isolation=["cp1252"], threshold=0.5).best()
    match = western or from_bytes(data).best()
    encoding = match.encoding if match else "cp1252"
    logging.getLogger("lrpbench").warning(
        "%s is not UTF-8 and is read as %s; if names look wrong, give --encoding", source, encoding
    )
    return encoding
