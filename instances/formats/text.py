"""From bytes to text: the one place that knows about encodings."""

import codecs
import io
import re
from itertools import islice

from ..errors import InputError, NoInstanceError, log

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Looking for each in turn is many times faster than a pattern.
_CONTROL = [chr(code) for code in (*range(9), *range(14, 32))]
# Only names tell a code page; the digits around them would drown what they say.
_CELL_BEYOND_ASCII = re.compile(rb'(?<![^,;\t\n"])[^,;\t\n"\x80-\xff]*+[\x80-\xff][^,;\t\n"]*')
_MOST_NAMES = 5000
_WESTERN = re.compile("[À-ÿœšž€£°ºª¡¿«»–\xa0\u2014\u2018\u2019\u201c\u201d]")
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256"),
    *("cp932", "gb18030", "cp949", "big5"),
]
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


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    if data.isascii():
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _legacy_encoding(data: bytes, source: object) -> str:
    """Nothing marks a code page, so the choice is always reported."""
    names = [found[0] for found in islice(_CELL_BEYOND_ASCII.finditer(data), _MOST_NAMES)]
    encoding = "cp1252"
    if not _is_western(b" ".join(names)):
        import chardet

        sample = b"".join(names)
        encoding = chardet.detect(sample, include_encodings=_CODE_PAGES)["encoding"] or encoding
    log.warning(
        "%s is not UTF-8 and is read as %s; if names look wrong, give --encoding", source, encoding
    )
    return encoding


def _is_western(sample: bytes) -> bool:
    """Detectors misjudge a few accents, so Windows-1252 wins whenever it is plausible."""
    text = sample.decode("cp1252", "replace")
    beyond, usual = sum(not c.isascii() for c in text), len(_WESTERN.findall(text))
    crowded = sum(map(len, re.findall(r"[^\0-\x7f]{3,}", text)))
    return "\ufffd" not in text and usual >= 0.8 * beyond and crowded <= 0.2 * beyond
