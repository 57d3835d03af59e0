"""When a run saves its search, and which saved search it may go on from."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ....instances.errors import InputError, log
from ....runtime.problem_data.data import ProblemData, Tour
from ....runtime.run import Checkpoint, Run
from ...incumbent import Incumbent
from ...proof import Stage
from ..master.point import is_solution
from ..problem import Problem
from .records import Fields, Frontier, frontier_from, record_of

_SHORTEST_PAUSE, _LONGEST_PAUSE = 10.0, 45.0  # seconds between two saves
_SAVING_SHARE = 0.03  # of the time, which sets the pause within those
_MOST_SAVING_SHARE = 0.1  # beyond those too: no node is handed out while a huge tree is saved


class Saver:
    """A proof may search at several scales of cost, and a saved search holds only at its own."""

    def __init__(self, checkpoint: Checkpoint, data: ProblemData, run: Run) -> None:
        self._checkpoint, self._run, self._due, self._first = checkpoint, run, 0.0, True
        with self._explained():
            saved = checkpoint.search
            self.stage = _stage_from(saved, data) if saved else Stage()
            self._searches: dict[str, Fields] = dict(saved.get("searches", {}))

    @property
    def due(self) -> bool:
        return self._run.elapsed >= self._due

    def frontier(self, problem: Problem) -> Frontier | None:
        """Where the search of these very costs was left."""
        record, first, self._first = self._searches.get(_digest(problem.data)), self._first, False
        if record is None and first and self._searches:
            log.warning(
                "%s: the costs are rounded otherwise here than where it was saved, so only its "
                "solution and its bound are used",
                self._checkpoint.path,
            )
        with self._explained():
            return None if record is None else frontier_from(record, problem)

    def save(self, problem: Problem, frontier: Frontier, incumbent: Incumbent) -> None:
        """The incumbent is read after the nodes, which may rest on any of its earlier cutoffs."""
        began, stage = self._run.elapsed, self.stage
        # One that ended without a solution stays, since the search that follows only confirms it.
        self._searches = {key: kept for key, kept in self._searches.items() if not kept["nodes"]}
        self._searches[_digest(problem.data)] = record_of(frontier, problem.certifying)
        routes = {"routes": _plain(incumbent.tours), "scaled_for": _plain(stage.scaled_for or ())}
        nodes = None if math.isnan(stage.nodes) else stage.nodes
        progress = {"bound": stage.bound, "nodes": nodes, "root_bound": stage.root_bound}
        searches = {"certifying": problem.certifying, "searches": self._searches}
        self._checkpoint.save({**progress, **routes, **searches}, self._run)
        took = self._run.elapsed - began
        usual = min(max(took / _SAVING_SHARE, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        self._due = began + max(usual, took / _MOST_SAVING_SHARE)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError, OverflowError) as error:
            raise InputError(
                f"{self._checkpoint.path}: the checkpoint is damaged: {error}"
            ) from None


def _stage_from(saved: Fields, data: ProblemData) -> Stage:
    def tours(routes: Any) -> list[Tour]:
        found: list[Tour] = [(int(home), list(map(int, stops))) for home, stops in routes]
        problem = Problem(data)
        at_home = all(0 <= home < problem.homes for home, _ in found)
        if found and not (at_home and is_solution(problem, found)):
            raise ValueError("its routes are no solution")
        if any(map(data.too_long, found)):  # nodes were closed by their cost
            raise ValueError("its routes are late or too long")
        return found

    nodes, root = saved.get("nodes"), saved.get("root_bound")  # which version 1 lacks
    figures = math.nan if nodes is None else float(nodes), root and float(root)
    routes = tours(saved["routes"]), tours(saved["scaled_for"])
    return Stage(float(saved["bound"]), *routes, *figures)


def _plain(tours: Sequence[Tour]) -> list[Tour]:
    return [(int(home), list(map(int, stops))) for home, stops in tours]


def _digest(data: ProblemData) -> str:
    digest = hashlib.sha256(data.all_costs().astype("<f8").tobytes())
    for loads in (data.demands, data.capacity, data.capacities):
        digest.update(loads.astype("<i8").tobytes())
    return digest.hexdigest()[:32]
