"""Any text as LaTeX that pdflatex sets with its standard fonts alone."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_GREEK_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
)
_SYMBOLS = "times dagger ddagger pm le ge ne approx infty rightarrow cdot ldots S"
_LETTERS = "ss ae AE oe OE o O l L i"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_PLAIN = (
    {character: f"\\{character}" for character in "&%#_{}"}
    | {
        "$": r"$\$$",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"{\ttfamily\char34}",
        "[": "{[}",  # or, first in a row, it would be read as an argument of the line break before
        "]": "{]}",
        "*": "{*}",
        "`": "{}`",
        "°": r"$^\circ$",
        "−": "$-$",
        "–": "{--}",
        "\u2014": "{---}",
        "\u2018": "{}`",
        "\u2019": "'",
        "\u201c": "{``}",
        "\u201d": "{''}",
    }
    | {c: f"$\\{name}$" for c, name in zip("×†‡±≤≥≠≈∞→·…§", _SYMBOLS.split(), strict=True)}
    | {c: f"{{\\{name}}}" for c, name in zip("ßæÆœŒøØłŁ\u0131", _LETTERS.split(), strict=True)}
    | {
        chr(code): f"$\\{name}$" if len(name) > 1 else name
        for first, names in ((0x3B1, _GREEK), (0x391, _GREEK_CAPITALS))
        for code, name in enumerate(names.split(), first)
    }
)


def escaped(text: str) -> str:
    parts = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # -- is no dash
    return "{}".join("".join(map(_character, part)) for part in parts)


def _character(character: str) -> str:
    if character in _PLAIN or character.isascii():
        return _PLAIN.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    base, marks = parts[0], parts[1:]
    if base.isascii() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    if base.isascii() or base in _PLAIN:  # such as ², or a letter whose accent the fonts lack
        return "".join(_character(part) for part in parts if not unicodedata.combining(part))
    return f"\\lrpchar{{{ord(character):04X}}}{{{character}}}"
