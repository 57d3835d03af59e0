"""`branch-price`: a best-first search, so that the weakest part of the bound always rises next."""

import heapq
import math
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import count

from ...instances.problem_data.data import ProblemData
from ...instances.runtime.run import Outcome, Run
from ..bounds import simple_bound
from ..incumbent import Incumbent
from ..parameters import PriceParameters
from ..proof import Finding, prove, require_few_arcs
from .bounding import Bounding
from .generation import Generation
from .node import Node
from .pricing.pricer import OutOfTimeError, Pricer, TooHardError
from .problem import Problem
from .warm_up import reach_every_kernel

__all__ = ["reach_every_kernel", "require_size", "solve"]

_REPORT_SECONDS = 0.5
_POOL_SHARE = 0.5  # of the tree's memory, past which nodes are split and no longer enumerated


def require_size(data: ProblemData) -> None:
    require_few_arcs(data, "branch-price")


def solve(data: ProblemData, parameters: PriceParameters, run: Run) -> Outcome:
    require_size(data)
    return prove(data, partial(_search, memory=parameters.memory * 1e6), run)


def _search(data: ProblemData, incumbent: Incumbent, run: Run, memory: float) -> Finding:
    with ThreadPoolExecutor(run.jobs) as threads:
        try:
            return _Tree(Problem(data), incumbent, run, memory).explore(threads)
        except BaseException:
            run.interrupt.set()  # or the other threads would finish their nodes first
            raise


class _Tree:
    """Half the memory is for the open nodes, and half is shared among the threads' labellings."""

    def __init__(self, problem: Problem, incumbent: Incumbent, run: Run, memory: float) -> None:
        self._problem, self._incumbent, self._run, self._room = problem, incumbent, run, memory / 2
        self._idle = [Pricer(problem, memory / 2 / run.jobs, run) for _ in range(run.jobs)]
        self._busy: dict[Future[list[Node]], tuple[Node, Pricer]] = {}
        self._waiting: list[tuple[float, int, int, Node]] = []  # with its order and its bytes
        self._order, self._bytes, self._closed_at = count(), 0, math.inf
        self._given_up: list[tuple[float, str]] = []  # each node's bound, and why
        self._push(Node.root(problem, simple_bound(problem.data), incumbent.tours))

    def explore(self, threads: Executor) -> Finding:
        while self._busy or self._may_go_on():
            while self._idle and self._may_go_on():
                node, pricer = self._pop(), self._idle.pop()
                self._busy[threads.submit(self._advance, node, pricer)] = node, pricer
            for done in wait(self._busy, _REPORT_SECONDS, FIRST_COMPLETED).done:
                self._file(done)
            self._run.report(self._bound(), len(self._busy) + self._open_nodes())
        return self._finding()

    def _may_go_on(self) -> bool:
        stopped = self._run.over or self._incumbent.off_scale or self._bytes > self._room
        return self._lowest() < self._cutoff() and not stopped

    def _advance(self, node: Node, pricer: Pricer) -> list[Node]:
        try:
            generation = Generation(self._problem, node, pricer, self._incumbent, self._run)
            may_enumerate = self._bytes < _POOL_SHARE * self._room
            return Bounding(generation, may_enumerate).advance(self._lowest)
        except OutOfTimeError:
            return [node]
        except TooHardError as reason:
            self._given_up.append((node.bound, str(reason)))
            return []

    def _file(self, done: Future[list[Node]]) -> None:
        node, pricer = self._busy.pop(done)
        self._idle.append(pricer)
        for successor in done.result():
            self._push(successor)
        if not done.result():
            self._closed_at = min(self._closed_at, node.bound)

    def _finding(self) -> Finding:
        if self._incumbent.off_scale:
            return Finding(self._bound(), not self._run.over)
        if self._lowest() < self._cutoff():
            full = "the open nodes have filled the memory; --set memory=MB allows more"
            return Finding(self._bound(), False, full * (self._bytes > self._room))
        if self._given_up and min(self._given_up)[0] < self._cutoff():
            return Finding(self._closed_at, False, min(self._given_up)[1])
        # A node can be closed below the cutoff, if neither a cut nor a branch is left for it.
        if self._closed_at < self._cutoff() and not self._incumbent.tours:
            return Finding(self._closed_at, False, "a part of the search could not be decided")
        return Finding(self._closed_at, True)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._waiting, (node.bound, next(self._order), node.bytes, node))
        self._bytes += node.bytes

    def _pop(self) -> Node:
        *_, size, node = heapq.heappop(self._waiting)
        self._bytes -= size
        return node

    def _cutoff(self) -> float:
        return min(self._incumbent.cutoff, self._problem.dearest)

    def _lowest(self) -> float:
        """Of the nodes that wait. Threads may call it while the heap changes."""
        return min((bound for bound, *_ in self._waiting[:1]), default=math.inf)

    def _bound(self) -> float:
        busy = (node.bound for node, _ in self._busy.values())
        return min(self._closed_at, self._lowest(), *busy)

    def _open_nodes(self) -> int:
        cutoff = self._cutoff()
        return sum(bound < cutoff for bound, *_ in self._waiting)
