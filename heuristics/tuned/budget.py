"""A run's limit, in iterations or seconds, handed out in shares."""

import math
from dataclasses import dataclass

from ...runtime.run import Run
from . import constants


@dataclass(frozen=True)
class Effort:
    """What one local search may spend. It cools by whichever runs out first."""

    iterations: float = math.inf
    seconds: float = math.inf

    def part(self, share: float) -> "Effort":
        if share == 0:
            return Effort(0)
        return Effort(round(share * self.iterations, 0), share * self.seconds)


class Budget:
    """With both limits the search is planned for the tighter one, and the other only stops it."""

    def __init__(self, run: Run) -> None:
        self.run, self.spent = run, 0
        self._iterations = math.inf if run.iterations is None else run.iterations
        self._began, self._seconds = run.elapsed, max(run.remaining, 1e-9)
        affordable = self._seconds * constants.NOMINAL_ITERATIONS_PER_SECOND * run.jobs
        self.timed = affordable < self._iterations
        self.planned_iterations = min(affordable, self._iterations)

    @property
    def used(self) -> float:
        if self.timed:
            return (self.run.elapsed - self._began) / self._seconds
        return self.spent / max(1, self._iterations)

    @property
    def over(self) -> bool:
        return self.run.over or self.spent >= self._iterations

    def iterations_in(self, share: float) -> float:
        """What a share of the run affords; in a timed run, by the speed so far."""
        measured = self.timed and self.used > 0 and self.spent >= constants.MEASURED_AFTER
        return share * (self.spent / self.used if measured else self.planned_iterations)

    @property
    def iterations_left(self) -> float:
        return self._iterations - self.spent

    def seconds(self, share: float) -> float:
        return share * self._seconds if self.timed else math.inf

    def effort(self, share: float, searches: int) -> Effort:
        """An equal part of `share` of the run, for each of a number of searches."""
        left = (self._iterations - self.spent) / searches
        if self.timed:
            waves = math.ceil(searches / self.run.jobs)
            return Effort(left, self.seconds(share) / waves)
        return Effort(math.ceil(min(left, share * self._iterations / searches)))
