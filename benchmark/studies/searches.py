"""Makes the searches of a study, each under its limits."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...instances import InputError, Instance, Result
from ...instances.errors import brief, located
from ...runtime.run import usual_seconds
from ..campaigns.campaign import Campaign, Setup, Task, Variant, setups_of
from ..campaigns.pool import Completions
from ..methods import BUILTIN, Builtin
from ..methods.network.decisions import visits_of
from ..progress import Progress
from .defining import Case

Runner = Callable[[Sequence[Task]], Completions]
_PATIENCE = 2.5  # times that of `solve`, since a saving is a small difference of large costs
_DATE_SHARE = 0.12  # of a scenario's limit, for a date with as many visits as all typical days
_LEAST_SECONDS, _FEWEST_ITERATIONS = 0.1, 50


class Searches:
    """`usual` has the method, its settings, its limits and the seed, as `Variant` names them."""

    def __init__(self, usual: Mapping[str, Any], runner: Runner, progress: Progress) -> None:
        self.usual, self._runner, self._progress = usual, runner, progress
        self._done = self._begun = 0

    def setup(self, case: Case) -> Setup:
        own = {**self.usual, **({"settings": {}} if "method" in case.solving else {})}
        with located(f"scenario {brief(case.name)}"):
            setup = _setup(own | dict(case.solving), case.instance)
            if isinstance(setup.method, Builtin) and (lacking := setup.method.lacks(case.instance)):
                raise InputError(
                    f"{setup.label} does not support {' and '.join(lacking)}; use exact or aco-ils"
                )
        return setup if case.share == 1 or setup.method.exact else _shortened(setup, case.share)

    def able(self, instance: Instance) -> dict[str, Any]:
        """The options by which a method that lacks one of its rules gives way to `aco-ils`."""
        method = self.usual["method"]
        knows = (
            isinstance(method, str) and method in BUILTIN and not BUILTIN[method].lacks(instance)
        )
        return {} if knows else {"method": "aco-ils"}

    def of_dates(self, instance: Instance) -> Callable[[Instance], Setup]:
        """For one date of its network. There are too many to prove."""
        whole = _setup({**self.usual, "method": "aco-ils", "settings": {}}, instance)

        def setup(date: Instance) -> Setup:
            own = _shortened(whole, _DATE_SHARE * len(date.customers) / visits_of(instance))
            most = usual_seconds(len(date.customers))
            return replace(own, time_limit=min(own.time_limit, most)) if own.time_limit else own

        return setup

    def results(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Result]]:
        """As they end, each with its task's name."""
        if not tasks:
            return
        names = {id(task): name for name, task in tasks.items()}
        self._begun += len(tasks)
        with contextlib.closing(self._runner(list(tasks.values()))) as completions:
            for task, (result, _) in completions:
                yield names[id(task)], result
                self._done += 1
                self._progress(self._done, self._begun, replace(result, instance=names[id(task)]))


def _setup(options: Mapping[str, Any], instance: Instance) -> Setup:
    own = dict(options)
    if own["time_limit"] is own["iterations"] is None and own["method"] == "aco-ils":
        own["time_limit"] = _PATIENCE * usual_seconds(visits_of(instance))
    (setup,) = setups_of(Campaign([], [Variant(own.pop("method"), seeds=[own.pop("seed")], **own)]))
    return setup


def _shortened(setup: Setup, share: float) -> Setup:
    seconds, iterations = setup.time_limit, setup.iterations
    return replace(
        setup,
        time_limit=seconds and max(share * seconds, min(seconds, _LEAST_SECONDS)),
        iterations=iterations
        and max(math.ceil(share * iterations), min(iterations, _FEWEST_ITERATIONS)),
    )
