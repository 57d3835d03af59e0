"""A model in PuLP while it is written, and the names of its variables and rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

import pulp

from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run

Name = tuple[str | int, ...]  # a family, and then nodes by their numbers, or words
Row = tuple[Name, Any]  # with a PuLP constraint
_LONGEST_TAG = 20  # some solvers take no long names


class Draft:
    """Sites go by number, or for a reader `by_id`. It has no rows of the families `without`."""

    def __init__(
        self, data: ProblemData, run: Run, by_id: bool = False, without: Collection[str] = ()
    ) -> None:
        self.problem, self.families = pulp.LpProblem("lrp"), dict[str | int, None]()
        self._run, self._without, sites = run, without, data.n + data.m
        numbers = [*map(str, range(sites)), *(f"v{t}" for t in range(len(data.types)))]
        tags = _tags_of_ids(data) if by_id else numbers
        self._sites, self.types = tags[:sites], tags[sites:]

    def variable(self, name: Name, low: float, high: float | None = None) -> Any:
        return self.problem.add_variable(self._text(name), low, high)

    def integer(self, name: Name, low: float = 0, high: float = 1) -> Any:
        return self.problem.add_variable(self._text(name), low, high, "Integer")

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Stops early if the run is over; `solve_problem` then does not start."""
        for name, row in rows:
            if self._run.over:
                return
            self.families[name[0]] = None
            if name[0] not in self._without:
                self.problem += row, self._text(name)

    def _text(self, name: Name) -> str:
        return "_".join(part if isinstance(part, str) else self._sites[part] for part in name)


def _tags_of_ids(data: ProblemData) -> list[str]:
    """What a model's file cannot hold becomes a dot. Where ids then look alike, places tell."""
    roles = {"c": data.ids.customers, "d": data.ids.depots, "v": data.ids.types}
    places = [f"{role}{k}" for role, ids in roles.items() for k in range(1, len(ids) + 1)]
    tags = [_plain(name or "vehicle") for ids in roles.values() for name in ids]
    times = Counter(tags)
    return [t if t and times[t] == 1 else f"{t}..{p}" for t, p in zip(tags, places, strict=True)]


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub("[^A-Za-z0-9]+", ".", letters)[:_LONGEST_TAG].strip(".")
