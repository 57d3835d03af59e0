"""`tune`. Optuna proposes settings, and each is tried by ordinary stored runs.

The proposals follow from the seed and the results alone. So a search that is started again makes
the same ones, finds their runs in the store, and goes on where it was stopped.
"""

import json
import math
import shlex
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

import pandas as pd

from ...instances import InputError
from ...instances.catalog.sources import Source
from ...instances.display import listed
from ...instances.errors import log
from ...instances.formats.files import PathLike
from ...instances.user_problem import ProblemSpec
from ...instances.values.validation import whole
from ..analysis.results import results_from
from ..campaigns.campaign import Campaign, Variant, setups_of
from ..campaigns.campaign_file import entry_text
from ..campaigns.runner import Known, instances_of, run_missing
from ..campaigns.store import Row
from ..methods import Method, Settings
from ..progress import Progress
from ..user_methods import MethodSpec, find_method
from ..user_methods.function import Function
from ..user_methods.program import Program
from .space import Space, middle, require_sound, suggested

TUNED, DEFAULTS = "tuned", "defaults"
# Trials that run together. If it went by the jobs, a search could not be resumed with more.
_BATCH = 4
_TINY = 1e-9
_UNPROVEN = 10  # times its limit, that a run without a proof counts as
_FAILURE = 1000.0  # more than the logarithms of any two costs differ by


@dataclass(frozen=True)
class Tuning:
    """`trials` has a row for each trial, and `results` the runs on the test instances.

    Those are labelled `tuned` and `defaults`. `entry` is the best settings for a campaign's file.
    """

    settings: dict[str, Any]
    defaults: dict[str, Any]
    entry: str
    trials: pd.DataFrame = field(repr=False)
    results: pd.DataFrame = field(repr=False)


def tune(
    sources: Source | Sequence[Source],
    method: MethodSpec,
    parameters: Space,
    *,
    test: Source | Sequence[Source],
    trials: int,
    out: PathLike | None = None,
    settings: Settings | None = None,
    seeds: int | Sequence[int] = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    solver: str = "cbc",
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    reading: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    problem: ProblemSpec = None,
    time_per_customer: float | None = None,
) -> Tuning:
    """Search `parameters` on `sources`, and then run the best settings and the defaults on `test`.

    A parameter has a list of choices, or a tuple: `(low, high)` or `(low, high, "log")`. Whole ends
    give whole values. `settings` hold in all runs, and are the defaults of tuned parameters.
    """
    chosen, fixed = find_method(method), dict(settings or {})
    require_sound(parameters, chosen, fixed)
    trials, seed = whole(trials, "trials", 1, 100_000), whole(seed, "seed", 0, 2**32 - 1)
    base = Campaign(sources, seeds=seeds, time_limit=time_limit, iterations=iterations)
    base = replace(base, solver=solver, reading=reading or {}, problem=problem)
    base = replace(base, time_per_customer=time_per_customer)
    training, held_out = instances_of(base), instances_of(replace(base, sources=test))
    _refuse_overlap(training, held_out)
    defaults = _defaults(chosen, parameters, fixed)
    runner = _Runner(base, method, out, jobs, scheduler, progress)
    runner.expect(trials * len(training) + 2 * len(held_out), defaults)
    tried = pd.DataFrame(_trials(runner, training, parameters, fixed, trials, seed))
    best = tried.sort_values(["failed", "score"], kind="stable").iloc[0]
    if math.isnan(best["score"]):
        raise InputError(f"no trial has found any solution; the first says: {best['message']}")
    runs, keys = runner.run({TUNED: best["settings"], DEFAULTS: defaults}, held_out)
    results = results_from(runs, keys)
    target = method if isinstance(method, str) and method == chosen.name else None
    entry = entry_text(target or _target(chosen), {"settings": best["settings"]})
    return Tuning(best["settings"], defaults, entry, tried, results)


class _Runner:
    """Runs settings under labels, and counts the progress of the whole search."""

    def __init__(
        self,
        base: Campaign,
        method: MethodSpec,
        out: PathLike | None,
        jobs: int,
        scheduler: str | None,
        progress: Progress | None,
    ) -> None:
        self._base, self._method, self._where = base, method, (out, jobs, scheduler)
        self._progress, self._done, self._total = progress or (lambda *_: None), 0, 0

    def expect(self, runs_per_seed: int, settings: Settings) -> None:
        (setup,) = setups_of(self._campaign({DEFAULTS: settings}))
        self._total = runs_per_seed * len(setup.seeds)

    def run(self, labelled: Mapping[str, Settings], known: Known) -> tuple[list[Row], set[str]]:
        def show(done: int, _: int, result: Any) -> None:
            self._progress(min(self._done + done, self._total), self._total, result)

        with run_missing(self._campaign(labelled), *self._where, False, show, known) as made:
            self._done += len(made[1])
            return made

    def _campaign(self, labelled: Mapping[str, Settings]) -> Campaign:
        variants = [Variant(self._method, label=k, settings=v) for k, v in labelled.items()]
        return replace(self._base, methods=variants)


def _trials(
    runner: _Runner, known: Known, space: Space, fixed: Settings, count: int, seed: int
) -> Iterator[dict[str, Any]]:
    study, labels = _study(seed), dict[str, str]()
    for first in range(0, count, _BATCH):
        batch = []
        for number in range(first + 1, min(count, first + _BATCH) + 1):
            trial = study.ask()
            own = {**fixed, **{name: suggested(trial, name, space[name]) for name in space}}
            # Settings that come up again keep their label, and so their runs.
            batch.append((trial, labels.setdefault(json.dumps(own), f"trial {number}"), own))
        runs, keys = runner.run({label: own for _, label, own in batch}, known)
        for trial, label, own in batch:
            row = _judged([run for run in runs if run["key"] in keys and run["label"] == label])
            logarithm = 0.0 if math.isnan(row["score"]) else math.log(row["score"])
            study.tell(trial, logarithm + _FAILURE * row["failed"])
            yield {"trial": trial.number + 1, "label": label, "settings": own} | row


def _study(seed: int) -> Any:
    try:
        import optuna
    except ImportError:
        raise InputError("tune needs Optuna: install lrpbench with the extra [tune]") from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with warnings.catch_warnings():
        # Its older releases call the constant liar experimental.
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=True)
    return optuna.create_study(sampler=sampler)


def _judged(runs: list[Row]) -> dict[str, Any]:
    """The score is a geometric mean, so that all instances weigh alike and none needs a reference.

    It is of the costs, or for an exact method of the times to a proof.
    """
    failed = [run for run in runs if run["status"] in ("error", "no-solution") or run["fault"]]
    values = (_measure(run) for run in runs if run not in failed)
    logarithms = [math.log(max(value, _TINY)) for value in values if value is not None]
    score = math.exp(fmean(logarithms)) if logarithms else math.nan
    message = next((run["message"] for run in (failed if logarithms else runs)), "")
    return {"failed": len(failed), "score": score, "message": message}


def _measure(run: Row) -> float | None:
    if not run["exact"]:
        return None if run["cost"] is None else float(run["cost"])
    if run["status"] != "feasible":
        return float(run["seconds"])
    gap = 1 - (run["bound"] or 0) / (run["cost"] or 1)
    return float(_UNPROVEN * run["time_limit"] * (1 + gap))


def _refuse_overlap(training: Known, test: Known) -> None:
    """By the data, so that another name or format hides nothing."""
    tuned_on = {instance.fingerprint for instance in training}
    if shared := [instance.name for instance in test if instance.fingerprint in tuned_on]:
        raise InputError(
            f"{len(shared)} test instance(s) are also tuned on, so the test would flatter the "
            f"settings: {listed(shared)}"
        )


def _defaults(method: Method, space: Space, fixed: Settings) -> dict[str, Any]:
    required = method.parameters() if isinstance(method, Program) else []
    if isinstance(method, Function):
        required = [own.name for own in method.parameters() if own.default is own.empty]
    guessed = {name: middle(space[name]) for name in space if name in {*required} - {*fixed}}
    for name, value in guessed.items():
        log.warning("%s has no default, so the defaults run with %s; --set gives one", name, value)
    return {**fixed, **guessed}


def _target(method: Method) -> str | list[str]:
    if isinstance(method, Program):
        return shlex.split(method.command_line)
    return method.sources().target
