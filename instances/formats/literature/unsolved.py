"""Formats of the literature whose problems lrpbench does not solve."""

import re
from itertools import groupby, takewhile

from ...errors import NoInstanceError

Shape = list[tuple[int, int]]  # runs of lines of one width: that width, and their number
_SAMPLE_CHARACTERS = 2_000_000
_BY_WORDS = {
    r"^\s*Nodes\s*=.*^\s*Arcs\s*=": "a road-graph instance",
}


def refuse_known(text: str) -> None:
    flags = re.MULTILINE | re.DOTALL | re.IGNORECASE
    kinds = [kind for words, kind in _BY_WORDS.items() if re.search(words, text[:2000], flags)]
    rows = [words for line in text[:_SAMPLE_CHARACTERS].split("\n") if (words := line.split())]
    shape = [(width, len(list(lines))) for width, lines in groupby(map(len, rows))]
    words = [word for row in rows[:2] for word in row][:3]
    counts = [int(word) for word in takewhile(re.compile("[0-9]{1,6}").fullmatch, words)]
    if len(counts) > 1 and _has_periods(shape, counts):
        kinds.append("a periodic instance, with patterns of visits")
    if len(rows) > 2 and rows[0][0].isdigit() and _has_a_mixed_fleet(rows):
        kinds.append("a routing instance with a mixed fleet, in a layout of bare numbers")
    for kind in kinds:
        raise NoInstanceError(f"this is {kind}, which lrpbench does not solve")


def _has_periods(shape: Shape, counts: list[int]) -> bool:
    """Prodhon's has its days after the counts, and Vidal's is Cordeau's type 8."""
    sites = counts[0] + counts[1]
    prodhon = shape[:2] == [(1, 2), (2, 1)] and len(shape) > 3 and shape[2][0] > 3
    vidal = shape[0] == (5, 1) and counts[0] == 8 and shape[1:] != [] and shape[1][0] == 2
    return (prodhon and _lines(shape) > 3 + sites) or vidal


def _has_a_mixed_fleet(rows: list[list[str]]) -> bool:
    """Prins's begins with its nodes and types, and a line for each type. Others end with those."""
    if len(rows[0]) in (2, 3) and all(word.isdigit() and len(word) < 7 for word in rows[0][:2]):
        nodes, types = map(int, rows[0][:2])
        fleet, following = rows[1 : 1 + types], rows[1 + types : 2 + types]
        return (
            bool(following)
            and {len(row) for row in fleet} in ({4}, {5})
            and len(following[0]) >= nodes
        )
    count = int(rows[0][0][:7])
    after = [row for row in rows[1:] if len(row) != 4]
    listed = len(rows[0]) == 1 and len(rows) - len(after) in (count + 1, count + 2)
    return listed and len(after) > 1 and after[0] == [str(len(after) - 1)] and len(after[1]) == 5


def _lines(shape: Shape) -> int:
    return sum(count for _, count in shape)
