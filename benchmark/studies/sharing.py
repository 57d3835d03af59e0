"""Solves scenarios side by side, and lets each gain from the solutions of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...instances import Instance, Result, Solution, check
from ...runtime.run import PRECISION
from ..campaigns.campaign import Setup, Task
from ..starts import repaired
from .defining import BEST, REASSIGNED, TODAY, Case
from .searches import Searches


class Sharing:
    """It works in rounds, so that a seeded study repeats however many run at a time."""

    def __init__(
        self, cases: Sequence[Case], searches: Searches, known: Sequence[Solution] = ()
    ) -> None:
        self.cases, self._setups = dict[str, Case](), dict[str, Setup]()
        self.found = dict[str, Result]()  # by each search itself
        self._searches, self._solutions = searches, list(known)
        self._add(cases)

    def _add(self, cases: Sequence[Case]) -> None:
        self._setups |= {case.name: self._searches.setup(case) for case in cases}
        self.cases |= {case.name: case for case in cases}

    def solve(self) -> None:
        first = (BEST, TODAY, REASSIGNED)
        self._run([c for c in self.cases.values() if c.name in first or c.depot_count is not None])
        if self.found[BEST].status == "no-solution" and self._cheapest(self.cases[BEST]):
            del self.found[BEST]
            self._run([self.cases[BEST]])  # now with a start
        self.solve_too([])

    def solve_too(self, further: Sequence[Case]) -> None:
        """What they find may call for a scenario that had been spared."""
        self._add(further)
        cases = self.cases.values()
        while waiting := [c for c in cases if c.name not in self.found and not self._is_spared(c)]:
            self._run(waiting)

    def offer(self, solution: Solution) -> None:
        self._solutions.append(solution)

    def _unsolved(self, case: Case) -> Result:
        """Only Ctrl-C leaves one that was not spared."""
        spared = self._is_spared(case)
        message = f"as in {BEST}, which does not use it" if spared else "interrupted"
        name, label = case.instance.name, self._setups[case.name].label
        return Result(name, label, "no-solution", message=message, interrupted=not spared)

    def _is_spared(self, case: Case) -> bool:
        """The loss of a depot that the best network does not use changes nothing."""
        best = case.lost and case.narrower and self.result(BEST).solution
        return bool(best and case.lost not in best.open_depots)

    def _run(self, cases: Sequence[Case]) -> None:
        for name, result in self._searches.results({c.name: self._task(c) for c in cases}):
            self.found[name] = result
            self._solutions += filter(None, [result.solution])

    def _task(self, case: Case) -> Task:
        setup = self._setups[case.name]
        return Task(
            case.instance, setup, setup.seeds[0], None if case.afresh else self._start(case)
        )

    def _start(self, case: Case) -> Solution | None:
        best = self._cheapest(self.cases[BEST])
        starts = [self._cheapest(case), best and repaired(case.instance, best.bare())]
        plain = (start.bare() for start in starts if start)
        return min(plain, key=lambda own: check(case.instance, own).cost, default=None)

    def _cheapest(self, case: Case) -> Solution | None:
        return min(self.feasible(case.instance), key=lambda own: own.cost or 0, default=None)

    def feasible(self, instance: Instance) -> Iterator[Solution]:
        """Of all that have been found, by the checker under its rules and at its costs."""
        for solution in self._solutions:
            if (verdict := check(instance, solution.bare())).ok:
                yield solution.bare().at_cost(verdict.cost)

    def result(self, name: str) -> Result:
        """After Ctrl-C, a scenario that has not ended has what others give it. `best` has not."""
        case = self.cases[name]
        own = self.found.get(name) or self._unsolved(case)
        if name == BEST and own.status in ("error", "no-solution"):
            return own  # another's network would be recommended, though nothing was compared
        result = improved(own, self._cheapest(case))
        if not case.narrower or result.status not in ("feasible", "no-solution"):
            return result
        best = self.result(BEST)
        if best.status == "infeasible":
            return replace(result, status="infeasible", message=best.message)
        if best.status == "optimal" and result.cost is not None and result.cost <= (best.cost or 0):
            return replace(result, status="optimal", bound=result.cost)
        bound = max(filter(None, [result.bound, best.bound]), default=None)
        return replace(result, bound=bound and min(bound, result.cost or bound))


def improved(result: Result, shared: Solution | None) -> Result:
    """A checked solution that refutes a proof makes that an error, which nobody can overlook."""
    if (
        shared is None
        or shared.cost is None
        or (result.cost is not None and result.cost <= shared.cost)
    ):
        return result
    if result.status == "infeasible" or (result.bound or 0) > shared.cost * (1 + PRECISION):
        message = f"its proof is refuted by a solution that costs {shared.cost:.15g}"
        return replace(result, status="error", solution=None, bound=None, message=message)
    failed = (
        f"its own search failed ({result.message})" if result.status == "error" else result.message
    )
    unsearched = result.status == "no-solution" and not result.seconds
    message = "; ".join(
        filter(None, [failed, "found in another scenario" if not unsearched else ""])
    )
    proven, bound = result.status == "optimal", result.bound and min(result.bound, shared.cost)
    return replace(
        result,
        status="optimal" if proven else "feasible",
        solution=shared,
        bound=shared.cost if proven else bound,
        message=message,
    )
