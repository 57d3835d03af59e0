"""Solves scenarios side by side, and lets each gain from the solutions of the others."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from ...instances import Result, Solution, check
from ...runtime.run import PRECISION
from ..campaigns.campaign import Setup, Task
from ..campaigns.pool import Completions
from ..interrupts import first_ctrl_c_calls
from ..progress import Progress
from ..starts import repaired
from .defining import BEST, TODAY, Case

Runner = Callable[[Sequence[Task]], Completions]


class Sharing:
    """It works in rounds, so that a seeded study repeats however many run at a time."""

    def __init__(
        self,
        cases: Sequence[Case],
        setups: Mapping[str, Setup],
        runner: Runner,
        progress: Progress,
        known: Sequence[Solution] = (),
    ) -> None:
        self._cases, self._setups = {case.name: case for case in cases}, setups
        self._runner, self._progress = runner, progress
        self._results: dict[str, Result] = {}
        self._solutions = list(known)

    def results(self) -> dict[str, Result]:
        """After Ctrl-C, a scenario that has not ended has what others give it. `best` has not."""
        cases = list(self._cases.values())
        try:
            self._run([c for c in cases if c.name in (BEST, TODAY) or c.depot_count is not None])
            if self._results[BEST].status == "no-solution" and self._cheapest(self._cases[BEST]):
                self._run([self._cases[BEST]])  # now with a start
            while waiting := [
                c for c in cases if c.name not in self._results and not self._is_spared(c)
            ]:
                self._run(waiting)
        except KeyboardInterrupt:
            if BEST in self._results and self._results[BEST].status == "no-solution":
                del self._results[BEST]
            for case in (case for case in cases if case.name not in self._results):
                self._results[case.name] = replace(
                    self._unsolved(case, "interrupted"), interrupted=True
                )
        for case in (case for case in cases if case.name not in self._results):
            self._results[case.name] = self._unsolved(case, f"as in {BEST}, which does not use it")
        with first_ctrl_c_calls(lambda: None):  # all searching is done, and must not be lost
            return {case.name: self._final(case) for case in cases}

    def _unsolved(self, case: Case, message: str) -> Result:
        return Result(
            case.instance.name, self._setups[case.name].label, "no-solution", message=message
        )

    def _is_spared(self, case: Case) -> bool:
        """The loss of a depot that the best network does not use changes nothing."""
        best = self._final(self._cases[BEST]).solution
        return bool(case.lost and case.narrower and best and case.lost not in best.open_depots)

    def _run(self, cases: Sequence[Case]) -> None:
        tasks = [self._task(case) for case in cases]
        names = {id(task): case.name for task, case in zip(tasks, cases, strict=True)}
        with contextlib.closing(self._runner(tasks)) as completions:
            for task, (result, _) in completions:
                self._results[names[id(task)]] = result
                self._solutions += filter(None, [result.solution])
                self._progress(
                    len(self._results), len(self._cases), replace(result, instance=names[id(task)])
                )

    def _task(self, case: Case) -> Task:
        setup, start = self._setups[case.name], self._cheapest(case)
        best = self._cheapest(self._cases[BEST])
        starts = [start, best and repaired(case.instance, Solution(best.routes))]
        start = min(
            filter(None, starts), key=lambda own: check(case.instance, own).cost, default=None
        )
        return Task(case.instance, setup, setup.seeds[0], start and Solution(start.routes))

    def _cheapest(self, case: Case) -> Solution | None:
        """Of all that have been found, by the checker under this scenario's rules and costs."""
        return min(self._feasible(case), key=lambda solution: solution.cost or 0, default=None)

    def _feasible(self, case: Case) -> Iterator[Solution]:
        for solution in self._solutions:
            if (verdict := check(case.instance, Solution(solution.routes))).ok:
                yield Solution(solution.routes, verdict.cost)

    def _final(self, case: Case) -> Result:
        own = self._results[case.name]
        if case.name == BEST and own.status in ("error", "no-solution"):
            return own  # another's network would be recommended, though nothing was compared
        result = _improved(own, self._cheapest(case))
        if not case.narrower or result.status not in ("feasible", "no-solution"):
            return result
        best = self._final(self._cases[BEST])
        if best.status == "infeasible":
            return replace(result, status="infeasible", message=best.message)
        if best.status == "optimal" and result.cost is not None and result.cost <= (best.cost or 0):
            return replace(result, status="optimal", bound=result.cost)
        bound = max(filter(None, [result.bound, best.bound]), default=None)
        return replace(result, bound=bound and min(bound, result.cost or bound))


def _improved(result: Result, shared: Solution | None) -> Result:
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
