"""Formats of the literature whose problems lrpbench does not solve."""

import re
from itertools import groupby

from ...errors import NoInstanceError

_SAMPLE_CHARACTERS = 2_000_000
_BY_WORDS = {
    r"^\s*Nodes\s*=.*^\s*Arcs\s*=": "a road-graph instance",
}


def refuse_known(text: str) -> None:
    flags = re.MULTILINE | re.DOTALL | re.IGNORECASE
    kinds = [kind for words, kind in _BY_WORDS.items() if re.search(words, text[:2000], flags)]
    rows = [words for line in text[:_SAMPLE_CHARACTERS].split("\n") if (words := line.split())]
    for kind in kinds + ["a two-echelon instance"] * _has_two_echelons(rows):
        raise NoInstanceError(f"this is {kind}, which lrpbench does not solve")


def _has_two_echelons(rows: list[list[str]]) -> bool:
    """By the number of lines of each width."""
    counts = [word for row in rows[:2] for word in row][:2]
    if len(counts) < 2 or not all(re.fullmatch("[0-9]{1,6}", word) for word in counts):
        return False
    first, second = map(int, counts)
    shape = [(width, len(list(lines))) for width, lines in groupby(map(len, rows))]
    # Prodhon's has a main depot, and a second kind of vehicle; Nguyen's has a line for each site.
    prodhon = [(1, 2), (2, first + second + 1), (1, first + 2 * second + 5)]
    return shape in (prodhon, [(2, 4), (4, first), (3, second)])
