"""The cost gate: a campaign's runs against a baseline's."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from ...instances import InputError
from ...instances.user_problem import ProblemSpec, find_problem
from ...instances.values.validation import finite
from ..analysis.contradictions import IMPLAUSIBLE
from ..analysis.summaries import FAILED
from .baseline import GatedRun, Runs, failures_among, runs_of
from .known import against_proofs, at_known_costs
from .matching import missing, named_as, on_all_seeds, under_problems
from .noisy_gate import GateFindings, compare_samples, rise_percent

Pairs = list[tuple[GatedRun, GatedRun]]


@dataclass(frozen=True)
class Comparison:
    """`regressions` fail the gate; `tolerated` got worse within the tolerance, or by chance."""

    compared: int
    regressions: tuple[str, ...]
    tolerated: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.regressions

    def __str__(self) -> str:
        lines = [f"REGRESSION {line}" for line in self.regressions]
        lines += [f"tolerated  {line}" for line in self.tolerated]
        verdict = "passed" if self.ok else f"FAILED with {len(self.regressions)} regression(s)"
        return "\n".join([*lines, f"{verdict}; {self.compared} run(s) compared with the baseline"])


def regress(
    results: Runs,
    baseline: Runs | None = None,
    *,
    tolerance: float = 0.0,
    mean: bool = False,
    significance: float | None = None,
    decimal: str | None = None,
    problem: ProblemSpec = None,
) -> Comparison:
    """Compare run by run, or with `mean` over each instance's seeds. `tolerance` is in percent.

    With `significance`, such as 0.05, a method fails only if its mean rise over all instances is
    beyond both the tolerance and chance; the two sides may then have different seeds.

    Each side is a DataFrame of results, a store's folder or a table, whose decimal mark is
    `decimal` where its numbers leave that open. Without a baseline, each run is held against the
    optimum or best-known cost that ships. A run that contradicts a shipped proof always fails.
    A comparison that could not have failed, as with too few seeds, raises `InputError`.
    `problem` picks the results under a user's problem, and checks them again.
    """
    tolerance = finite(tolerance, "the tolerance")
    if significance is not None and not 0 < finite(significance, "the significance") < 1:
        raise InputError(
            f"the significance must be between 0 and 1, as 0.05 is, not {significance:g}"
        )
    current = runs_of(results, decimal, problem)
    expected = (
        at_known_costs(current)
        if baseline is None
        else named_as(current, runs_of(baseline, decimal, problem, every=True))
    )
    if chosen := find_problem(problem):  # a baseline may also guard other problems
        own = [r for r in expected if (r.problem or "").rpartition(" ")[0] == chosen.name]
        expected = own or expected
    current, expected = under_problems(current, expected)
    current = on_all_seeds(current, expected)
    if significance is None:
        found = _compare_runs(current, expected, tolerance, mean)
    else:
        found = compare_samples(current, expected, tolerance, significance)
    failed = [f"{run}: failed ({run.status})" for run in current if run.status in FAILED]
    cautions = [failures_among(expected), *found.warnings, *found.undecided]
    cautions += _warnings(found.pairs, len(current))
    regressions = *failed, *against_proofs(current), *found.regressions
    if all(run.status in FAILED for run in expected):
        found.undecided.append("every run of the baseline has failed, so it guards no cost")
    if found.undecided and not regressions:
        raise InputError(f"this comparison could not have failed: {'. '.join(found.undecided)}")
    return Comparison(
        len(found.pairs),
        regressions,
        tuple(found.tolerated),
        tuple(dict.fromkeys(filter(None, cautions))),
    )


def assert_no_regression(
    results: Runs,
    baseline: Runs | None = None,
    *,
    tolerance: float = 0.0,
    mean: bool = False,
    significance: float | None = None,
    problem: ProblemSpec = None,
) -> None:
    """`regress` as an assertion, for pytest."""
    __tracebackhide__ = True
    comparison = regress(
        results,
        baseline,
        tolerance=tolerance,
        mean=mean,
        significance=significance,
        problem=problem,
    )
    for warning in comparison.warnings:
        warnings.warn(warning, stacklevel=2)
    if not comparison.ok:
        raise AssertionError(str(comparison))


def _compare_runs(
    current: list[GatedRun], expected: list[GatedRun], tolerance: float, mean: bool
) -> GateFindings:
    found = GateFindings()
    found.pairs += _paired(current, expected, found.regressions)
    for name, before, after in _costs(found.pairs, mean):
        if after > before * (1 + 1e-9):
            rise = rise_percent(before, after)
            line = f"{name}: {before:.10g} -> {after:.10g} (+{rise:.3g} %)"
            (found.regressions if rise > tolerance + 1e-7 else found.tolerated).append(line)
    return found


def _paired(
    current: list[GatedRun], expected: list[GatedRun], regressions: list[str]
) -> Iterator[tuple[GatedRun, GatedRun]]:
    by_name = {run[:3]: run for run in current}
    by_data = {(run.fingerprint, run.method, run.seed): run for run in current}
    for before in expected:
        namesake = by_name.get(before[:3])
        after = namesake
        if before.fingerprint and not (
            namesake and namesake.fingerprint in ("", before.fingerprint)
        ):
            after = by_data.get((before.fingerprint, before.method, before.seed))
        if after is None:
            regressions.append(f"{before}: {missing(before, current)}")
        elif (before.status == "infeasible") != (after.status == "infeasible") and not {
            before.status,
            after.status,
        } & set(FAILED):
            regressions.append(f"{before}: was {before.status}, and is now {after.status}")
        else:
            yield before, after


def _costs(pairs: Pairs, mean: bool) -> Iterator[tuple[str, float, float]]:
    groups = defaultdict(list)
    for before, after in pairs:
        if before.cost is not None and after.cost is not None:
            name = f"{after.instance}, {after.method}, mean" if mean else str(after)
            groups[name, after.fingerprint].append((before.cost, after.cost))
    for (name, _), costs in groups.items():
        yield name, fmean(cost for cost, _ in costs), fmean(cost for _, cost in costs)


def _warnings(pairs: Pairs, runs: int) -> Iterator[str]:
    for before, after in pairs:
        proven = before.status == after.status == "optimal"
        if before.machine and after.machine not in ("", before.machine) and not proven:
            yield (
                f"time-limited runs from different machines are compared ({before.machine}; "
                f"{after.machine}); iteration limits compare reliably"
            )
        if any(before[5:7]) and before[5:7] != after[5:7]:
            yield f"{after.method} ran under other limits than in the baseline"
        if before.status == "optimal" and after.status == "feasible":
            yield f"{after}: optimality is no longer proven"
        if before.cost and after.cost and before.cost > IMPLAUSIBLE * after.cost:
            yield f"{after}: the baseline's cost is far higher; is its decimal mark right?"
    if runs > len(pairs):
        yield f"{runs - len(pairs)} run(s) have no match in the baseline"
