"""What a method is given for one run, and what it hands back."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from ..instances.solution import Solution

PRECISION = 1e-6  # "optimal" means that no solution is cheaper by more than this share
# Any method takes a moment to wind up; only more than this is an overrun.
_WINDING_UP_SECONDS, _WINDING_UP_SHARE = 0.2, 0.02


def overrun(seconds: float, limit: float | None) -> float:
    """By how many seconds a run went past its time limit; 0 if it kept to it."""
    late = seconds - (limit or math.inf)
    return late if late > max(_WINDING_UP_SECONDS, _WINDING_UP_SHARE * (limit or 0)) else 0.0


def usual_seconds(customers: int) -> float:
    """What a heuristic gets if it is given no limit."""
    return min(60.0, max(0.5, math.pow(customers, 1.5) / 200))


@dataclass(frozen=True)
class Claim:
    """What a method says of its own search. Nobody can check it, so nothing rests on it."""

    bound: float | None = None
    status: str = ""  # `optimal` or `infeasible`
    figures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """A method's unchecked claim.

    `proven` with a solution claims optimality, and without one, infeasibility.
    """

    solution: Solution | None = None
    bound: float | None = None
    proven: bool = False
    message: str = ""
    seconds: float | None = None  # the method's own time, where checks followed it
    objective: float = math.nan  # the optimum that is proven, by the method's own reckoning
    claim: Claim = field(default_factory=Claim)
    seedless: bool = False  # of a user's method that took no seed and drew no random numbers


class SolverError(RuntimeError):
    """A solver is missing, crashed or gave nonsense. It says nothing about the instance."""


class Checkpoint(Protocol):
    """Where a search is kept between runs, and what the earlier ones have left there."""

    @property
    def path(self) -> Path: ...
    @property
    def search(self) -> Mapping[str, Any]: ...
    @property
    def seconds(self) -> float: ...
    def save(self, search: Mapping[str, Any], run: "Run") -> None: ...


class Cluster(Protocol):
    """Workers elsewhere, of which `slots` can be busy at a time."""

    slots: int

    def shared(self, value: Any) -> Any:
        """What stands for it among a call's arguments, so that it is sent only once."""

    def call(self, run: "Run", function: Callable[..., Any], *arguments: Any) -> Any:
        """The function gets a run first, which ends with this one. None if it has not answered."""


@dataclass(frozen=True)
class Derivation:
    """A certificate's tree, which shows that no solution costs under `goal`.

    `bucket` is the load by which paths are ordered. The prices of `steps` are in the search's own
    costs, which are `scale` times the true ones.
    """

    goal: float
    bucket: int
    steps: Callable[[], Iterator[dict[str, Any]]]
    scale: float = 1.0


@dataclass(frozen=True)
class Run:
    """Limits, seed and clock of one run. The clock starts when the object is made."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    solver: str = "cbc"
    jobs: int = 1
    start: Solution | None = None
    on_improvement: Callable[[float, float], None] | None = None
    on_bound: Callable[[float, float, int], None] | None = None
    on_nodes: Callable[[int, float | None], None] | None = None
    sunk_cost: float = 0.0  # of the depots that must be open, which methods leave out of all costs
    interrupt: threading.Event = field(default_factory=threading.Event)
    trace: list[tuple[float, float]] = field(default_factory=list)
    # Of the result, by the checker. Checking a large solution again would delay Ctrl-C.
    cost_parts: dict[str, float] = field(default_factory=dict)
    began: float = field(default_factory=time.perf_counter)
    checkpoint: Checkpoint | None = None
    certify: Callable[[Derivation], None] | None = None  # a search that has it keeps witnesses
    cluster: Cluster | None = None  # whose workers take the nodes of a search
    first_only: bool = False  # whether it is over with its first solution
    # An exact search looks only under it. So it may be `proven` with no solution though one exists.
    ceiling: float = math.inf
    # For an exact search: a solution near some partial ones, in so many iterations.
    improve: Callable[[list[Solution], int], Solution | None] | None = None

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed)

    @property
    def over(self) -> bool:
        found = self.first_only and bool(self.trace)
        return found or self.interrupt.is_set() or self.remaining <= 0

    def limited_for(self, customers: int) -> "Run":
        """With no limit at all, a heuristic gets a time that suits the instance's size."""
        if self.time_limit is not None or self.iterations is not None:
            return self
        return self.for_at_most(usual_seconds(customers))

    def restarted(self) -> "Run":
        return replace(self, began=time.perf_counter())

    def for_at_most(self, seconds: float) -> "Run":
        """A part of this run, on the same clock and with the same trace."""
        return replace(self, time_limit=self.elapsed + min(seconds, self.remaining))

    def record(self, cost: float) -> None:
        """Note a feasible solution's cost, if it is the best so far."""
        cost += self.sunk_cost
        if cost < (self.trace[-1][1] * (1 - 1e-10) if self.trace else math.inf):
            self.trace.append((self.elapsed, float(cost)))
            if self.on_improvement:
                self.on_improvement(*self.trace[-1])

    def report(self, bound: float, open_nodes: int) -> None:
        """Tell how far an exact search has come. The bound holds for the whole problem."""
        if self.on_bound:
            self.on_bound(self.elapsed, bound + self.sunk_cost, open_nodes)

    def count_nodes(self, nodes: int, root_bound: float | None = None) -> None:
        """A search that has branched also tells the bound that it had before."""
        if self.on_nodes:
            self.on_nodes(nodes, root_bound)
