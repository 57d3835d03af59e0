"""`branch-price`: a best-first search, so that the weakest part of the bound always rises next."""

import heapq
import math
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import count

from ...instances.problem_data.data import ProblemData
from ...instances.runtime.run import Outcome, Run
from ..bounds import simple_bound
from ..incumbent import Incumbent
from ..parameters import PriceParameters
from ..proof import Finding, prove, require_few_arcs
from .bounding import Bounding
from .checkpoints.records import Frontier
from .checkpoints.saving import Saver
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
    saver = Saver(run.checkpoint, data, run) if run.checkpoint else None
    search = partial(_search, memory=parameters.memory * 1e6, saver=saver)
    return prove(data, search, run, saver.stage if saver else None)


def _search(
    data: ProblemData, incumbent: Incumbent, run: Run, memory: float, saver: Saver | None
) -> Finding:
    problem = Problem(data)
    frontier = saver and saver.frontier(problem)
    frontier = frontier or Frontier([Node.root(problem, simple_bound(data), incumbent.tours)])
    tree = _Tree(problem, frontier, incumbent, run, memory)
    with ThreadPoolExecutor(run.jobs) as threads:
        try:
            for _ in tree.steps(threads):
                if saver and saver.due:
                    saver.save(problem, tree.frontier(), incumbent)
        except BaseException:
            run.interrupt.set()  # or the other threads would finish their nodes first
            raise
    if saver:
        saver.save(problem, tree.frontier(), incumbent)
    return tree.finding()


class _Tree:
    """Half the memory is for the open nodes, and half is shared among the threads' labellings."""

    def __init__(
        self, problem: Problem, frontier: Frontier, incumbent: Incumbent, run: Run, memory: float
    ) -> None:
        self._problem, self._incumbent, self._run, self._room = problem, incumbent, run, memory / 2
        self._idle = [Pricer(problem, memory / 2 / run.jobs, run) for _ in range(run.jobs)]
        self._busy: dict[Future[list[Node]], tuple[Node, Pricer]] = {}
        self._waiting: list[tuple[float, int, int, Node]] = []  # with its order and its bytes
        self._order, self._bytes, self._closed_at = count(), 0, frontier.closed_at
        self._given_up: list[tuple[Node, str]] = []  # each with the reason
        for node in frontier.nodes:
            self._push(node)

    def steps(self, threads: Executor) -> Iterator[None]:
        """Search, with a pause at least every `_REPORT_SECONDS`."""
        while self._busy or self._may_go_on():
            while self._idle and self._may_go_on():
                node, pricer = self._pop(), self._idle.pop()
                self._busy[threads.submit(self._advance, node, pricer)] = node, pricer
            for done in wait(self._busy, _REPORT_SECONDS, FIRST_COMPLETED).done:
                self._file(done)
            self._run.report(self._bound(), len(self._busy) + self._open_nodes())
            yield

    def frontier(self) -> Frontier:
        """Threads replace a busy node's fields but change none, and any mix of them holds."""
        nodes = [replace(node) for node, _ in (*self._busy.values(), *self._given_up)]
        nodes += [node for *_, node in sorted(self._waiting)]
        cutoff = self._cutoff()
        closed = (node.bound for node in nodes if node.bound >= cutoff)
        return Frontier([n for n in nodes if n.bound < cutoff], min([self._closed_at, *closed]))

    def finding(self) -> Finding:
        if self._incumbent.off_scale:
            return Finding(self._bound(), not self._run.over)
        if self._lowest() < self._cutoff():
            full = "the open nodes have filled the memory; --set memory=MB allows more"
            return Finding(self._bound(), False, full * (self._bytes > self._room))
        bound, reason = min(((n.bound, why) for n, why in self._given_up), default=(math.inf, ""))
        if bound < self._cutoff():
            return Finding(self._bound(), False, reason)
        # A node can be closed below the cutoff, if neither a cut nor a branch is left for it.
        if self._closed_at < self._cutoff() and not self._incumbent.tours:
            return Finding(self._closed_at, False, "a part of the search could not be decided")
        return Finding(self._bound(), True)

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

    def _file(self, done: Future[list[Node]]) -> None:
        node, pricer = self._busy.pop(done)
        self._idle.append(pricer)
        try:
            successors = done.result()
        except TooHardError as reason:
            self._given_up.append((node, str(reason)))
            return
        for successor in successors:
            self._push(successor)
        if not successors:
            self._closed_at = min(self._closed_at, node.bound)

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
        others = (node.bound for node, _ in (*self._busy.values(), *self._given_up))
        return min(self._closed_at, self._lowest(), *others)

    def _open_nodes(self) -> int:
        cutoff = self._cutoff()
        return sum(bound < cutoff for bound, *_ in self._waiting)
