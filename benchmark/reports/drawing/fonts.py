"""Finds installed fonts for the characters that Matplotlib's own lacks, such as Chinese ones."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.text import Text

from ....instances.errors import log

_MOST_NAMED = 8  # characters in the warning


def add_fonts(artist: Artist) -> set[str]:
    """Give each of its texts the fonts that it needs. Returns the characters that no font has."""
    missing = set[str]()
    for text in artist.findobj(Text):
        usual = text.get_fontfamily()[0]
        wanted = {c for c in text.get_text() if not (c.isascii() or c.isspace() or _has(usual, c))}
        if wanted:
            families = {character: _family_with(character) for character in sorted(wanted)}
            text.set_fontfamily([usual, *dict.fromkeys(filter(None, families.values()))])
            missing |= {character for character, family in families.items() if not family}
    return missing


@cache
def warn_of_boxes(characters: str) -> None:
    """Once, however many pictures have them."""
    log.warning(
        "no installed font has the character(s) %s, so pictures show boxes for them. "
        "Install one that does, such as Noto Sans CJK for Chinese",
        " ".join(characters[:_MOST_NAMED]) + (" …" if len(characters) > _MOST_NAMED else ""),
    )


@contextlib.contextmanager
def without_font_warnings() -> Iterator[None]:
    """Matplotlib has one for each glyph, and for each font that has no bold form."""
    theirs = logging.getLogger(font_manager.__name__)
    level = theirs.level
    theirs.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            yield
    finally:
        theirs.setLevel(level)


def _has(family: str, character: str) -> bool:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return bool(font_manager.get_font(path).get_char_index(ord(character)))


@cache
def _family_with(character: str) -> str | None:
    for path in _installed():
        # Some files cannot be read, and some fonts are only bitmaps.
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            font = font_manager.get_font(path)
            if font.get_char_index(ord(character)) and _has(_registered(path), character):
                return _registered(path)
    return None


@cache
def _registered(path: str) -> str:
    """Matplotlib's own list lacks the fonts that were installed after it was made."""
    font_manager.fontManager.addfont(path)
    return str(font_manager.get_font(path).family_name)


@cache
def _installed() -> list[str]:
    """Plain fonts without serifs first, as they suit the rest. "Last resort" fonts draw boxes."""
    names = {path: Path(path).name.lower() for path in font_manager.findSystemFonts()}
    usable = (path for path, name in names.items() if "lastresort" not in name)
    return sorted(usable, key=lambda p: ("sans" not in names[p], "regular" not in names[p], p))
