"""The parts of a VRPLIB file, each under its keyword."""

import re
from collections.abc import Collection

import numpy as np

from ....errors import InputError, NoInstanceError, brief
from ....problem_data.data import Floats
from ..number_lines import NumberLines

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?", re.MULTILINE)
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "DEPOT_SECTION", "TIME_WINDOW_SECTION", "VEHICLES_DEPOT_SECTION"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE", "CAPACITY_SECTION"),
    *("VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"),
    "VEHICLES_ALLOWED_CLIENTS_SECTION",
)


class Keywords:
    """Each keyword with its line and the text up to the next one."""

    def __init__(self, text: str) -> None:
        self._parts: dict[str, tuple[int, str]] = {}
        found, line, position = list(_KEYWORD.finditer(text)), 1, 0
        for match, end in zip(found, [*(m.start() for m in found[1:]), len(text)], strict=True):
            line, position = line + text.count("\n", position, match.start()), match.start()
            keyword = match[1].upper()
            if keyword == "EOF":
                return
            if keyword not in _KNOWN:
                raise NoInstanceError(
                    f"line {line}: {brief(keyword)} is a feature that lrpbench does not solve"
                )
            if keyword in self._parts and keyword != "COMMENT":
                raise InputError(f"line {line}: {keyword} is repeated")
            self._parts[keyword] = line, text[match.end() : end]

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._parts

    def numbers(self, keyword: str) -> NumberLines:
        if keyword not in self._parts:
            raise InputError(f"{keyword} is missing (truncated?)")
        line, text = self._parts[keyword]
        return NumberLines(text, line, keyword)

    def amount(self, keyword: str) -> float:
        lines = self.numbers(keyword)
        value = lines.number(keyword)
        lines.finish()
        return value

    def choice(self, keyword: str, allowed: Collection[str], default: str = "") -> str:
        if keyword not in self._parts and not default:
            raise InputError(f"{keyword} is missing")
        line, text = self._parts.get(keyword, (0, default))
        word = "".join(text.upper().split()[:1])
        if word not in allowed:
            raise NoInstanceError(
                f"line {line}: lrpbench does not solve the {keyword} {brief(word)}, but only "
                f"{', '.join(allowed)}"
            )
        return word

    def table(
        self, keyword: str, size: int, width: int, signed: bool = False, what: str = "node"
    ) -> Floats:
        """A line for each node: its number, and `width` values."""
        lines, rows = self.numbers(keyword), []
        for node in range(1, size + 1):
            if lines.number(f"{what} {node}") != node:
                raise lines.error(f"{what} {node} is expected here")
            rows.append(lines.rest_of_line())
            if len(rows[-1]) != width or (not signed and min(rows[-1]) < 0):
                values = f"{width} value(s)" + ", not negative" * (not signed)
                raise lines.error(f"{what} {node} needs exactly {values}")
        lines.finish()
        return np.array(rows)
