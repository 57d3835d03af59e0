"""The parts of a VRPLIB file, each under its keyword."""

import re
from collections.abc import Collection
from functools import cached_property

import numpy as np

from ....errors import InputError, NoInstanceError, brief
from ....instance import MAX_NODES
from ....values.arrays import Floats
from ....values.validation import printable
from ..number_lines import NumberLines

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?", re.MULTILINE)
_NAMED = re.compile(r"(?m)^([ \t]*([0-9]{1,9})(?:[ \t]+[-+.0-9eE]+){2})[ \t]+([^-+.0-9\s].*)")
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "DEPOT_SECTION", "TIME_WINDOW_SECTION", "VEHICLES_DEPOT_SECTION"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE", "CAPACITY_SECTION"),
    *("VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"),
    *("VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_MAX_DURATION_SECTION"),
    *("VEHICLES_MAX_DISTANCE_SECTION", "VEHICLE_KINDS", "CAPACITIES", "FIXED_COSTS"),
    *("VARIABLE_COSTS", "NUMBER_OF_VEHICLES", "RELEASE_TIME_SECTION"),
    "VEHICLES_RELOAD_DEPOT_SECTION",
)
# These only describe an instance, or its best solution.
_DESCRIBING = re.compile(
    "(?!.*_SECTION).*(?:NAME|COMMENT|AUTHOR|SOURCE|DATE|DESCRIPTION|VERSION|CREAT|GENERAT|LICEN|URL|"
    "REFERENCE|CITATION|NOTE|BEST|OPTIM|BKS|BOUND|SEED|SOLUTION|UNIT_OF_MEASURE).*|.*NAMES?_SECTION"
)
_FEATURES = {
    "BACKHAUL|LINEHAUL|VRPM?B|VRPMPD": "backhauls",
    "PICKUP|VRPSPD|PDP": "pickups and deliveries",
    "PRIZE|PCVRP": "optional customers",
    "RELOAD|MTVRP": "trips in another layout than MTVRPTWR's",
    "PERIOD|^PVRP": "periods with patterns of visits",
    "SATELLITE|2ECVRP": "two echelons",
    "GROUP|^GVRP": "groups of customers",
    "^OVRP": "routes that do not return",
}


def _feature(word: str) -> str:
    return next((f" ({name})" for signs, name in _FEATURES.items() if re.search(signs, word)), "")


class Keywords:
    """Each keyword with its line and the text up to the next one."""

    def __init__(self, text: str, known: Collection[str] = _KNOWN) -> None:
        self._parts: dict[str, tuple[int, str]] = {}
        self.names: dict[int, str] = {}  # by the nodes' labels
        text = re.sub(r"#[^\n]*", "", text)
        found, line, position = list(_KEYWORD.finditer(text)), 1, 0
        for match, end in zip(found, [*(m.start() for m in found[1:]), len(text)], strict=True):
            line, position = line + text.count("\n", position, match.start()), match.start()
            keyword = match[1].upper()
            if keyword == "EOF":
                return
            if keyword not in known and (not _DESCRIBING.fullmatch(keyword) or _feature(keyword)):
                raise NoInstanceError(
                    f"line {line}: {brief(keyword)} is a feature that lrpbench does not solve"
                    + _feature(keyword)
                )
            if keyword in self._parts and not _DESCRIBING.fullmatch(keyword):
                raise InputError(f"line {line}: {keyword} is repeated")
            self._parts[keyword] = line, text[match.end() : end]
            if keyword == "NODE_COORD_SECTION":
                self._take_names(keyword)

    def _take_names(self, keyword: str) -> None:
        line, text = self._parts[keyword]
        self.names = {int(found[2]): printable(found[3]) for found in _NAMED.finditer(text)}
        self._parts[keyword] = line, _NAMED.sub(r"\1", text)

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._parts

    @cached_property
    def size(self) -> int:
        return self.count("DIMENSION", 2, MAX_NODES)

    def count(self, keyword: str, low: int, high: int) -> int:
        return self.numbers(keyword).whole(keyword, low, high)

    @cached_property
    def labels(self) -> list[int]:
        """Of the nodes: from 1, unless a section gives each node another, in rising order."""
        for keyword in (key for key in ("NODE_COORD_SECTION", "DEMAND_SECTION") if key in self):
            firsts = re.findall(r"(?m)^[ \t]*([0-9]{1,9})\s", self._parts[keyword][1])
            labels = list(map(int, firsts))
            if len(labels) == self.size and labels == sorted(set(labels)):
                return labels
        return list(range(1, self.size + 1))

    @cached_property
    def _nodes(self) -> dict[float, int]:
        return {label: node for node, label in enumerate(self.labels)}

    def node(self, label: float, lines: NumberLines) -> int:
        """Counted from 0."""
        if label not in self._nodes:
            raise lines.error(f"{label:g} is no node, from {self.labels[0]} to {self.labels[-1]}")
        return self._nodes[label]

    def vehicles_homes(self, count: int, keyword: str = "VEHICLES_DEPOT_SECTION") -> list[int]:
        """Each one's node, or -1."""
        labels = self.table(keyword, count, 1, what="vehicle")[:, 0]
        return [self._nodes.get(label, -1) for label in labels.tolist()]

    def numbers(self, keyword: str) -> NumberLines:
        if keyword not in self._parts:
            raise InputError(f"{keyword} is missing (truncated?)")
        line, text = self._parts[keyword]
        return NumberLines(text, line, keyword)

    def amount(self, keyword: str) -> float:
        return self.amounts(keyword, 1)[0]

    def amounts(self, keyword: str, count: int) -> list[float]:
        lines = self.numbers(keyword)
        values = [lines.number(keyword) for _ in range(count)]
        lines.finish()
        return values

    @cached_property
    def loads(self) -> int:
        """How many each node has."""
        first = self._parts.get("DEMAND_SECTION", (0, ""))[1].strip().partition("\n")[0]
        return max(1, len(first.split()) - 1)

    def choice(self, keyword: str, allowed: Collection[str], default: str = "") -> str:
        if keyword not in self._parts and not default:
            raise InputError(f"{keyword} is missing")
        line, text = self._parts.get(keyword, (0, default))
        word = "".join(text.upper().split()[:1])
        if word not in allowed:
            raise NoInstanceError(
                f"line {line}: lrpbench does not solve the {keyword} {brief(word)}"
                f"{_feature(word)}, but only {', '.join(allowed)}"
            )
        return word

    def table(
        self, keyword: str, size: int, width: int, signed: bool = False, what: str = "node"
    ) -> Floats:
        """A line for each node: its number, and `width` values."""
        lines, rows = self.numbers(keyword), []
        for node in self.labels if what == "node" else range(1, size + 1):
            if lines.number(f"{what} {node}") != node:
                raise lines.error(f"{what} {node} is expected here")
            rows.append(lines.rest_of_line())
            if len(rows[-1]) != width or (not signed and min(rows[-1]) < 0):
                values = f"{width} value(s)" + (", not negative" if not signed else "")
                raise lines.error(f"{what} {node} needs exactly {values}")
        lines.finish()
        return np.array(rows)
