"""The one rule for a user's time: the best solution that is handed over within the grace counts.

Halfway through the grace a method is interrupted, and at its end it is killed.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...instances import InputError, Instance, Solution
from ...runtime.run import Claim, Outcome, Run, SolverError
from ..judging import Judge
from .statements import Statement, joined, misstatement

_LEAST_GRACE_SECONDS, _GRACE_SHARE = 2.0, 0.2
# Of the reports within this factor of time only the last is checked, since checks are slow.
_MOMENT, _FIRST_MOMENT_SECONDS = 1.05, 1e-4


def grace(run: Run) -> float:
    return max(_LEAST_GRACE_SECONDS, _GRACE_SHARE * (run.time_limit or 0))


def interruption(run: Run) -> float:
    return (run.time_limit or math.inf) + grace(run) / 2


def deadline(run: Run) -> float:
    return (run.time_limit or math.inf) + grace(run)


@dataclass(frozen=True)
class Ending:
    """`stopped` says that the method was interrupted or killed before it gave its answer."""

    seconds: float
    answer: Statement = field(default_factory=Statement)
    stopped: bool = False


class Answers:
    """What a method reports as it goes. Its solutions are checked off its clock."""

    def __init__(self, instance: Instance, run: Run, judge: Judge) -> None:
        self._instance, self._run, self._judge = instance, run, judge
        self._waiting: dict[int, tuple[float, Solution, float | None]] = {}
        self._best: Solution | None = None
        self._violation, self._claim, self._doubt = "", Claim(), ""
        self._misstated = ""
        self._called_optimal: Solution | None = None

    def add(self, seconds: float, statement: Statement) -> None:
        self._note_claim(seconds, statement)
        solution = statement.solution
        if solution is None or seconds > deadline(self._run):
            return
        if not solution.routes and (
            statement.claim.status == "infeasible" or not self._judge.problem
        ):
            return
        moment = int(math.log(max(1, seconds / _FIRST_MOMENT_SECONDS), _MOMENT))
        # A user's own evaluation may be slow or fail, and must do neither within the method.
        if self._run.on_improvement and moment not in self._waiting and not self._judge.problem:
            self._check_waiting()
        self._waiting[moment] = seconds, solution, statement.cost

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """A method that fails gets no result, but its error says how far it had come."""
        try:
            yield
        except (SolverError, InputError) as error:
            self._check_waiting()
            if self._best is None:
                raise
            reported = f"before that it reported a solution that costs {self._best.cost:.15g}"
            raise SolverError(f"{error}; {reported}") from None

    def outcome(self, ending: Ending, kind: str) -> Outcome:
        self._check_waiting()
        self._note_claim(ending.seconds, ending.answer)
        best, answer, run = self._best, ending.answer.solution, self._run
        notes = (
            [f"a reported solution fails the check: {self._violation}"] if self._violation else []
        )
        if ending.stopped and not run.interrupt.is_set():
            if best is None and self._claim.bound is None:
                raise SolverError(
                    "; ".join([f"the {kind} overran its time limit and was killed", *notes])
                )
            notes.append("stopped after its time limit; its best solution until then counts")
        if answer is not None and (best is None or self._prevails(answer, best, ending.seconds)):
            best = answer
            self._note_stated_cost(answer, ending.answer.cost)
        elif best is None:
            notes.insert(0, f"the {kind} returned no solution")
        message = "; ".join(filter(None, [self._misstated, *notes, self._doubt]))
        claim, seedless = self._final_claim(best), ending.answer.seedless
        return Outcome(
            best, message=message, seconds=ending.seconds, claim=claim, seedless=seedless
        )

    def _note_stated_cost(self, answer: Solution, stated: float | None) -> None:
        if stated is not None and (verdict := self._judge.verdict(self._instance, answer)).ok:
            self._misstated = misstatement(stated, verdict.cost)

    def _note_claim(self, seconds: float, statement: Statement) -> None:
        if seconds > deadline(self._run):
            return
        self._claim = joined(self._claim, statement.claim)
        self._doubt = self._doubt or statement.doubt
        if statement.claim.status == "optimal":
            self._called_optimal = statement.solution

    def _final_claim(self, best: Solution | None) -> Claim:
        """To call a solution optimal is to claim its cost as a bound."""
        solution = self._called_optimal or best
        if self._claim.status != "optimal" or solution is None:
            return self._claim
        verdict = self._judge.verdict(self._instance, solution)
        return joined(self._claim, Claim(verdict.cost if verdict.ok else None))

    def _prevails(self, answer: Solution, best: Solution, seconds: float) -> bool:
        """A broken answer is the method's error, and must show."""
        with self.named_in_errors():
            cost = self._judge.passed(self._instance, answer).cost
        return seconds <= deadline(self._run) and cost <= (best.cost or 0)

    def _check_waiting(self) -> None:
        waiting, self._waiting = list(self._waiting.values()), {}
        verdicts = self._judge.verdicts(self._instance, (solution for _, solution, _ in waiting))
        for (seconds, solution, stated), verdict in zip(waiting, verdicts, strict=True):
            if not verdict.ok:
                self._violation = self._violation or verdict.violations[0]
            elif self._best is None or verdict.cost < (self._best.cost or 0):
                self._best = solution.at_cost(verdict.cost)
                self._misstated = misstatement(stated, verdict.cost)
                self._run.trace.append((seconds, verdict.cost))
                if self._run.on_improvement:
                    self._run.on_improvement(seconds, verdict.cost)
