"""What a campaign runs: instances × variants × seeds, with everything checked."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Solution
from ...instances.catalog.sources import Source
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike
from ...instances.instance import MAX_NODES
from ...instances.user_problem import ProblemSpec
from ...instances.values.validation import finite, label, whole
from ..judging import CHECKER, Judge
from ..methods import Method, Settings
from ..solving import check_limits
from ..user_methods import MethodSpec, find_method
from ..user_methods.problems import judge_of
from ..user_methods.program import Program

# For an exact method that is given no limit: one hard case must not hold up all.
EXACT_SECONDS = 60.0
_HUNG_SECONDS = 3600.0
_MOST_COMBINATIONS = 10_000
IDENTITY = ("label", "method", "version", "time_limit", "iterations", "solver", "settings")
PROBLEM = ("problem", "problem_version")  # part of a run's identity only where there is one
Grid = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Variant:
    """A method under a label, with its own settings and limits; the campaign's fill the rest.

    After `timeout` seconds a run counts as hung and is killed. A new `version` forces new runs.
    `time_per_customer` stands in place of `time_limit`, and scales it with each instance.
    A `grid` has values for some settings, and stands for a variant with each combination of them.
    """

    method: MethodSpec
    _: KW_ONLY
    label: str | None = None
    settings: Settings = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None
    solver: str | None = None
    timeout: float | None = None
    seeds: int | Sequence[int] | None = None
    version: str = ""
    grid: Grid = field(default_factory=dict)
    time_per_customer: float | None = None


@dataclass(frozen=True)
class Campaign:
    """`seeds` is a count or a list. `references` names a CSV file of costs by instance name, or is
    `literature` for the papers' costs without our own lower ones.

    `reading` has options of `read_instance`, for the sources that are files or names.
    Each setting of `grid` is for the methods that have such a parameter. `problem` is a module, or
    its name, whose `evaluate` judges all solutions; with `own_reader` its `read` reads the files.
    """

    sources: Source | Sequence[Source]
    methods: Sequence[Variant | MethodSpec] = ("aco-ils",)
    _: KW_ONLY
    seeds: int | Sequence[int] = 1
    time_limit: float | None = None
    iterations: int | None = None
    solver: str = "cbc"
    timeout: float | None = None
    references: PathLike | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    grid: Grid = field(default_factory=dict)
    problem: ProblemSpec = None
    own_reader: bool = True
    time_per_customer: float | None = None


@dataclass(frozen=True)
class Setup:
    """A variant with everything checked and filled in. What a method ignores is None."""

    label: str
    method: Method
    version: str
    settings: Settings
    time_limit: float | None
    iterations: int | None
    solver: str | None
    timeout: float | None
    seeds: Sequence[int]
    judge: Judge = CHECKER
    time_per_customer: float | None = None

    @property
    def hung_after(self) -> float:
        usual = _HUNG_SECONDS if self.time_limit is None else 1.5 * self.time_limit + 10
        return self.timeout or usual

    def on(self, instance: Instance) -> "Setup":
        if self.time_per_customer is None:
            return self
        # In decimals, so that 3 × 0.1 s is the stored run of --time-limit 0.3.
        seconds = Decimal(repr(self.time_per_customer)) * len(instance.customers)
        return replace(self, time_limit=float(seconds))

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that a result depends on, besides instance and seed."""
        named = {"label": self.label, "method": self.method.name, "version": self.version}
        limits = {
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "solver": self.solver,
        }
        problem = (self.judge.name, self.judge.version) if self.judge.problem else ()
        settings = {"settings": json.dumps(self.settings, sort_keys=True)}
        return named | limits | settings | dict(zip(PROBLEM, problem, strict=False))


@dataclass(frozen=True)
class Task:
    instance: Instance
    setup: Setup
    seed: int
    start: Solution | None = None  # a feasible one; stored runs have none
    checkpoint: Path | None = None

    @cached_property
    def key(self) -> str:
        return key_of(self.instance.fingerprint, self.instance.name, self.setup.identity, self.seed)


def key_of(fingerprint: str, name: str, identity: Mapping[str, Any], seed: int) -> str:
    keys = *IDENTITY, *(key for key in PROBLEM if identity.get(key))
    parts = [fingerprint, name, {key: identity[key] for key in keys}, seed]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def setups_of(campaign: Campaign) -> list[Setup]:
    methods = campaign.methods
    listed = [methods] if isinstance(methods, str | Variant) or callable(methods) else methods
    variants = [v if isinstance(v, Variant) else Variant(v) for v in listed]
    grids = _shared_out(_grid(campaign.grid), variants)
    points = (p for v, grid in zip(variants, grids, strict=True) for p in _combinations(v, grid))
    judge = judge_of(campaign.problem)
    setups = [replace(_setup(point, campaign), judge=judge) for point in points]
    if not setups:
        raise InputError("no method is given")
    labels = Counter(setup.label for setup in setups)
    setups = [_told_apart(setup) if labels[setup.label] > 1 else setup for setup in setups]
    name, count = Counter(setup.label for setup in setups).most_common(1)[0]
    if count > 1:
        raise InputError(f"the label {brief(name)} is used twice; give each variant its own")
    return setups


def tasks_of(instances: Iterable[Instance], setups: list[Setup]) -> list[Task]:
    return [
        Task(instance, setup, seed)
        for instance in instances
        for setup in (setup.on(instance) for setup in setups)
        for seed in setup.seeds
    ]


def _told_apart(setup: Setup) -> Setup:
    """Programs are labelled by their files' names, which two folders may share."""
    if isinstance(setup.method, Program) and setup.label == setup.method.name:
        return replace(setup, label=setup.method.command_line)
    return setup


def _seeds(given: Any) -> list[int]:
    if isinstance(given, list | tuple | range) and given:
        return list(dict.fromkeys(whole(seed, "a seed", 0) for seed in given))
    return list(range(whole(given, "seeds", 1, 1_000_000)))


def _setup(variant: Variant, campaign: Campaign) -> Setup:
    def own(name: str) -> Any:
        return getattr(campaign if getattr(variant, name) is None else variant, name)

    method = find_method(variant.method)
    name = label(method.name if variant.label is None else variant.label, "label")
    with located(name):
        if not isinstance(variant.settings, Mapping):
            raise InputError(
                f"settings must be a table of names and values, not {brief(variant.settings)}"
            )
        seconds, per_customer = _times(variant, campaign)
        iterations, solver, timeout = own("iterations"), own("solver"), own("timeout")
        check_limits(seconds, iterations, solver)
        if method.exact:
            seconds, iterations = seconds or EXACT_SECONDS, None
        # A function may draw from the global generators, so only its first run can tell.
        once = method.exact or (isinstance(method, Program) and not method.takes_seed)
        return Setup(
            name,
            method,
            method.version() + (f"+{variant.version}" if variant.version else ""),
            method.settings(variant.settings),
            seconds and float(seconds),
            iterations and int(iterations),
            solver if method.uses_solver else None,
            timeout and finite(timeout, "timeout", limit=1e9),
            _seeds(own("seeds"))[: 1 if once else None],
            time_per_customer=per_customer,
        )


def _times(variant: Variant, campaign: Campaign) -> tuple[float | None, float | None]:
    """Either of a variant's own takes the place of both of the campaign's."""
    own = variant.time_limit, variant.time_per_customer
    seconds, rate = (
        own if own != (None, None) else (campaign.time_limit, campaign.time_per_customer)
    )
    if rate is None:
        return seconds, None
    if seconds is not None:
        raise InputError("give a time limit or a time per customer, but not both")
    if (rate := finite(rate, "the time per customer", limit=1e8 / MAX_NODES)) == 0:
        raise InputError("the time per customer must be above 0")
    return None, rate


def with_settings(campaign: Campaign, settings: Settings) -> Campaign:
    """Give each setting to those of the campaign's methods that have such a parameter."""
    variants = [v if isinstance(v, Variant) else Variant(v) for v in campaign.methods]
    own = _shared_out(settings, variants)
    changed = [replace(v, settings={**v.settings, **s}) for v, s in zip(variants, own, strict=True)]
    return replace(campaign, methods=changed)


def _shared_out(values: Mapping[str, Any], variants: list[Variant]) -> list[dict[str, Any]]:
    """A name that no method has goes to all, so that the first refuses it."""
    methods = [find_method(variant.method) for variant in variants]
    unknown = {name for name in values if not any(method.accepts(name) for method in methods)}
    return [{k: v for k, v in values.items() if m.accepts(k) or k in unknown} for m in methods]


def _grid(given: Any) -> Grid:
    lists = given.values() if isinstance(given, Mapping) else [None]
    if not all(isinstance(values, list | tuple | range) and values for values in lists):
        raise InputError(f"a grid must be a table of names and lists of values, not {brief(given)}")
    return dict(given)


def _combinations(variant: Variant, shared: Grid) -> Iterator[Variant]:
    grid = {**shared, **_grid(variant.grid)}
    if not grid or not isinstance(variant.settings, Mapping):
        yield variant
        return
    for name in grid.keys() & variant.settings.keys():
        raise InputError(f"{brief(name)} is both set and in the grid")
    if math.prod(map(len, grid.values())) > _MOST_COMBINATIONS:
        raise InputError(f"the grid has more than {_MOST_COMBINATIONS:,} combinations")
    base = find_method(variant.method).name if variant.label is None else variant.label
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        name = f"{base} [{', '.join(f'{key}={value}' for key, value in point.items())}]"
        yield replace(variant, label=name, settings={**variant.settings, **point}, grid={})
