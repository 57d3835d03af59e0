"""Which runs of a campaign are still to be made.

A function that takes no seed may yet draw from the global generators. So it runs with its first
seed, and with the others only if that run has drawn any number.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .campaign import Task
from .store import Store

if TYPE_CHECKING:
    from .worker import Finished


class Agenda:
    """`keys` are those of all runs that count, and so many are `done`. The `first` can begin."""

    def __init__(self, tasks: Sequence[Task], store: Store, retry_errors: bool) -> None:
        statuses, seedless = store.statuses().items(), store.seedless()
        self._store, self.keys = store, {task.key for task in tasks}
        self._stored = {key for key, status in statuses if status != "error" or not retry_errors}
        self._further = defaultdict[object, list[Task]](list)
        for task in filter(_is_further, tasks):
            self._further[_place(task)].append(task)
        leading = [task for task in tasks if not _is_further(task)]
        self._drop_further([task for task in leading if task.key in seedless])
        self.done, self.first = len(self.keys & self._stored), list[Task]()
        for task in leading:
            self.first += self._missing_after(task) if task.key in self._stored else [task]

    def following(self, task: Task, finished: "Finished") -> list[Task]:
        return [] if finished.result.seedless else self._missing_after(task)

    def note(self, task: Task, seedless: bool) -> None:
        """Once the run is stored."""
        self.done += 1
        if seedless and not _is_further(task):
            self._drop_further([task])

    def _missing_after(self, task: Task) -> list[Task]:
        further = [] if _is_further(task) else self._further.get(_place(task), [])
        return [other for other in further if other.key not in self._stored]

    def _drop_further(self, tasks: list[Task]) -> None:
        if followed := [task for task in tasks if _place(task) in self._further]:
            self._store.plan_only(followed)
        for task in followed:
            self.keys -= {other.key for other in self._further.pop(_place(task))}


def _is_further(task: Task) -> bool:
    return not task.setup.method.takes_seed and task.seed != task.setup.seeds[0]


def _place(task: Task) -> object:
    return task.instance, task.setup.label
