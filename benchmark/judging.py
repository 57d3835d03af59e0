"""Who says what a solution costs: the checker, or after it a user's own `evaluate`.

That runs in a copy of this process, so that it can neither hang it, end it nor change its data.
"""

import contextlib
import faulthandler
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO

from ..instances import InputError, Instance, Solution, Verdict, check
from ..instances.user_code import described, place_in_dump, place_of
from ..instances.user_problem import UserProblem
from ..runtime.processes.forked import CAN_FORK, DiedError, Send, messages
from ..runtime.run import SolverError
from .seeding import seeded

_USUAL_SECONDS = 30.0  # after which an evaluation counts as hung
_DUMP_SECONDS = 2.0


@dataclass(frozen=True)
class Judge:
    """`version` is of the problem's `files`, which are given with their names in an archive.

    `timeout` is the run's. `on_step` is told how many seconds the next evaluation may take.
    """

    problem: UserProblem | None = None
    version: str = ""
    files: Mapping[Path, str] = field(default_factory=dict)
    timeout: float = _USUAL_SECONDS
    on_step: Callable[[float], None] | None = None

    @property
    def name(self) -> str:
        return self.problem.name if self.problem else ""

    def verdict(self, instance: Instance, solution: Solution) -> Verdict:
        """Whatever cost the solution states. Raises `SolverError` if the evaluation fails."""
        (verdict,) = self.verdicts(instance, [solution])
        return verdict

    def passed(self, instance: Instance, solution: Solution) -> Verdict:
        verdict = self.verdict(instance, solution)
        if not verdict.ok:
            raise SolverError(f"the solution fails the check: {'; '.join(verdict.violations[:3])}")
        return verdict

    def verdicts(self, instance: Instance, solutions: Iterable[Solution]) -> Iterator[Verdict]:
        bare = [solution.at_cost(None) for solution in solutions]
        if self.problem is None:
            yield from (check(instance, solution) for solution in bare)
            return
        apart = self._apart if CAN_FORK and bare else _evaluated
        for found in apart(self.problem, instance, bare):
            if isinstance(found, str):
                raise SolverError(found)
            yield found

    def _apart(
        self, problem: UserProblem, instance: Instance, solutions: Sequence[Solution]
    ) -> Iterator[Verdict | str]:
        seconds = problem.timeout or min(self.timeout, _USUAL_SECONDS)
        end, own = 0.0, place_of(problem.evaluate)

        def step() -> None:
            nonlocal end
            end = time.monotonic() + seconds
            if self.on_step:
                self.on_step(seconds + _DUMP_SECONDS)

        with tempfile.TemporaryFile("w+", errors="replace") as dump:
            step()
            sent = messages(
                partial(_work, _evaluated(problem, instance, solutions), dump),
                lambda: time.monotonic() > end,
                lambda: time.monotonic() > end + _DUMP_SECONDS,
            )
            fate = f"gave no answer within {seconds:g} s; `timeout` in its module allows more"
            try:
                with contextlib.closing(sent):
                    for count, found in enumerate(sent, 1):
                        yield found
                        if count == len(solutions):
                            return
                        step()
            except DiedError as death:
                fate = str(death)
            dump.seek(0)
            yield f"{problem.name}.evaluate {fate}{place_in_dump(dump.read()) or own}"


CHECKER = Judge()


def _work(found: Iterator[Verdict | str], dump: IO[str], send: Send) -> None:
    os.dup2(2, 1)  # what it prints must not mix with a report
    faulthandler.enable(dump, all_threads=False)
    # Unlike an exception, a dump also tells where compiled code hangs.
    faulthandler.register(signal.SIGINT, dump, all_threads=False)
    for verdict in found:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.flush()
        send(verdict)


def _evaluated(
    problem: UserProblem, instance: Instance, solutions: Sequence[Solution]
) -> Iterator[Verdict | str]:
    return (_evaluation(problem, instance, solution) for solution in solutions)


def _evaluation(problem: UserProblem, instance: Instance, solution: Solution) -> Verdict | str:
    """Or else what went wrong. One that draws random numbers draws the same each time."""
    usual, returned = check(instance, solution), False
    try:
        with seeded(0), contextlib.redirect_stdout(sys.stderr):
            answer, returned = problem.evaluate(instance, solution, usual), True
            return problem.verdict_from(answer, usual)
    except (Exception, SystemExit) as error:  # whatever the user's code raises
        if returned and isinstance(error, InputError):
            return str(error)
        unknown = (f"; {one.text}" for one in usual.details if one.rule == "unknown")
        return f"{problem.name}.evaluate: {described(error)}{next(unknown, '')}"
