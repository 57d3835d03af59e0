"""The open nodes, searched best first, so that the weakest part of the bound always rises next."""

import heapq
import math
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from itertools import count

from ....runtime.run import Run
from ...incumbent import Incumbent
from ...proof import Finding
from ..checkpoints.records import Frontier
from ..node import Node
from ..pricing.pricer import Pricer
from ..problem import Problem
from .advancing import Advanced, Allowance, advance, advance_apart
from .improving import Improving
from .sharing import Originals

_REPORT_SECONDS = 0.5
_POOL_SHARE = 0.5  # of the tree's memory, past which nodes are split and no longer enumerated


class Tree:
    """Half the memory is for the open nodes, and half is shared among the threads' labellings.

    Each worker of a cluster has that half to itself.
    """

    def __init__(
        self,
        problem: Problem,
        frontier: Frontier,
        incumbent: Incumbent,
        run: Run,
        memory: float,
        patience: float,
    ) -> None:
        """It stops when one pricing takes more work than `patience`."""
        self.problem, self.incumbent, self._run, self._room = problem, incumbent, run, memory / 2
        self._allowance = Allowance(memory / 2, patience, True)
        self._shared = run.cluster and run.cluster.shared(problem)
        self._originals = run.cluster and Originals()
        self._idle: list[Pricer | None] = (
            [None] * run.cluster.slots
            if run.cluster
            else [Pricer(problem, memory / 2 / run.jobs, run, patience) for _ in range(run.jobs)]
        )
        self._busy: dict[Future[Advanced], tuple[Node, Pricer | None]] = {}
        self._waiting: list[tuple[float, int, int, Node]] = []  # with its order and its bytes
        self._order, self._bytes, self._closed_at = count(), 0, frontier.closed_at
        self._given_up: list[tuple[Node, str]] = []  # each with the reason
        self._closed = list(frontier.closed)
        self._slow, self._improving = False, Improving(problem, incumbent, run)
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

    def frontier(self, proven: float = 0.0) -> Frontier:
        """With a bound that is `proven` elsewhere for the whole problem.

        Threads replace a busy node's fields but change none, and any mix of them holds.
        """
        nodes = [replace(node) for node, _ in (*self._busy.values(), *self._given_up)]
        nodes += [replace(node) for *_, node in sorted(self._waiting)]
        cutoff = self._cutoff()
        for node in nodes:
            node.bound = max(node.bound, min(proven, cutoff))
        closed = [node for node in nodes if node.bound >= cutoff]
        return Frontier(
            [node for node in nodes if node.bound < cutoff],
            min([self._closed_at, *(node.bound for node in closed)]),
            [*self._closed, *(node.witness for node in closed if self.problem.certifying)],
        )

    def finding(self) -> Finding:
        if self.incumbent.off_scale:
            return Finding(self._bound(), not self._run.over)
        if self._lowest() < self._cutoff():
            full = "the search ran out of memory for its open nodes; --set memory=MB allows more"
            return Finding(self._bound(), False, full * (self._bytes > self._room))
        bound, reason = min(((n.bound, why) for n, why in self._given_up), default=(math.inf, ""))
        if bound < self._cutoff():
            return Finding(self._bound(), False, reason)
        # A node can be closed below the cutoff, if neither a cut nor a branch is left for it.
        if self._closed_at < self._cutoff() and not self.incumbent.tours:
            return Finding(self._closed_at, False, "a part of the search could not be decided")
        return Finding(self._bound(), True)

    @property
    def stuck(self) -> bool:
        """Whether the search has stopped for its labelling."""
        given_up = any(node.bound < self._cutoff() for node, _ in self._given_up)
        slow = self._slow and self._lowest() < self._cutoff()
        return (slow or given_up) and not self.incumbent.off_scale

    def _may_go_on(self) -> bool:
        stopped = self._run.over or self.incumbent.off_scale or self._bytes > self._room
        return self._lowest() < self._cutoff() and not (stopped or self._slow)

    def _advance(self, node: Node, pricer: Pricer | None) -> Advanced:
        """Without a pricer of its own, a thread hands the node to the cluster."""
        problem, run, incumbent = self.problem, self._run, self.incumbent
        listing = self._bytes < _POOL_SHARE * self._room and not problem.certifying
        if pricer:
            done = advance(run, problem, node, pricer, incumbent, self._lowest, listing)
        else:
            assert run.cluster
            known = incumbent.tours, self._lowest(), self._allowance._replace(may_enumerate=listing)
            done = run.cluster.call(run, advance_apart, self._shared, node, *known)
            done = done or Advanced(node, [node])
        if done.tours:
            incumbent.offer(done.tours)
        self._slow |= done.slow
        self._improving.after(done.solves, done.favoured)
        return done

    def _file(self, future: Future[Advanced]) -> None:
        self._idle.append(self._busy.pop(future)[1])
        node, successors, given_up, *_ = future.result()
        if given_up:
            self._given_up.append((node, given_up))
            return
        # Each node is counted once: when it is split or closed.
        if not any(successor is node for successor in successors):
            self._run.count_nodes(1, node.bound if successors else None)
        for successor in successors:
            self._push(successor)
        if not successors:
            self._closed_at = min(self._closed_at, node.bound)
            if self.problem.certifying:
                self._share(node)
                self._closed.append(node.witness)

    def _share(self, node: Node) -> None:
        if self._originals:
            self._originals.restore(node)

    def _push(self, node: Node) -> None:
        self._share(node)
        heapq.heappush(self._waiting, (node.bound, next(self._order), node.bytes, node))
        self._bytes += node.bytes

    def _pop(self) -> Node:
        *_, size, node = heapq.heappop(self._waiting)
        self._bytes -= size
        return node

    def _cutoff(self) -> float:
        return min(self.incumbent.cutoff, self.problem.dearest)

    def _lowest(self) -> float:
        """Of the nodes that wait. Threads may call it while the heap changes."""
        return min((bound for bound, *_ in self._waiting[:1]), default=math.inf)

    def _bound(self) -> float:
        others = (node.bound for node, _ in (*self._busy.values(), *self._given_up))
        return min(self._closed_at, self._lowest(), *others)

    def _open_nodes(self) -> int:
        cutoff = self._cutoff()
        return sum(bound < cutoff for bound, *_ in self._waiting)
