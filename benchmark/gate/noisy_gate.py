"""The gate with a significance level: each method's runs as a whole, whatever their seeds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from ..analysis.summaries import FAILED
from .baseline import GatedRun
from .matching import missing
from .permutation import Sample, can_tell, p_of_rise, seeds_needed

Group = tuple[list[GatedRun], list[GatedRun]]  # the old and the new runs on one instance


@dataclass
class GateFindings:
    regressions: list[str] = field(default_factory=list)
    tolerated: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)  # what could not have failed
    pairs: list[tuple[GatedRun, GatedRun]] = field(default_factory=list)  # each new run with an old


def rise_percent(before: float, after: float) -> float:
    return 100 * (after - before) / before if before else math.inf if after else 0.0


def compare_samples(
    current: list[GatedRun], expected: list[GatedRun], tolerance: float, level: float
) -> GateFindings:
    found, samples = GateFindings(), defaultdict[str, dict[str, Sample]](dict)
    for old, new in _groups(current, expected):
        name = f"{old[0].instance}, {old[0].method}"
        found.pairs += [(old[0], run) for run in new]
        faults = _certain_faults(old, new, tolerance) if new else [missing(old[0], current)]
        found.regressions += [f"{name}: {fault}" for fault in faults]
        if 0 < len(new) < len(old):
            found.warnings.append(f"{old[0].method} has fewer seeds than in the baseline")
        if all(sample := Sample(_costs(old), _costs(new))) and not (
            _proven(old) or new[0].seedless
        ):
            samples[old[0].method][old[0].instance] = sample
    for method, own in samples.items():
        # Bonferroni's correction: the level holds for the whole gate, not for each method.
        _judge(method, own, tolerance, level / len(samples), found)
    return found


def _groups(current: list[GatedRun], expected: list[GatedRun]) -> Iterator[Group]:
    old, by_name, by_data = (defaultdict[tuple[str, ...], list[GatedRun]](list) for _ in range(3))
    for run in expected:
        old[run.instance, run.method, run.fingerprint].append(run)
    for run in current:
        by_name[run.instance, run.method].append(run)
        by_data[run.fingerprint, run.method].append(run)
    for (name, method, data), runs in old.items():
        same = [r for r in by_name[name, method] if not data or r.fingerprint in ("", data)]
        yield runs, same or (by_data[data, method] if data else [])


def _costs(runs: Sequence[GatedRun]) -> list[float]:
    return [run.cost for run in runs if run.cost is not None]


def _proven(runs: Sequence[GatedRun]) -> bool:
    """An exact method has no seeds, and owes its optimum to no chance."""
    return {run.status for run in runs} - set(FAILED) == {"optimal"}


def _certain_faults(old: list[GatedRun], new: list[GatedRun], tolerance: float) -> Iterator[str]:
    """What no choice of seeds can explain."""
    were, are = ({run.status for run in runs} - set(FAILED) for runs in (old, new))
    if were and are and ("infeasible" in were) != ("infeasible" in are):
        yield f"was {'/'.join(sorted(were))}, and is now {'/'.join(sorted(are))}"
    elif _proven(old) and _costs(new):
        before, after = min(_costs(old)), max(_costs(new))
        if rise_percent(before, after) > tolerance + 1e-7:
            yield f"the proven optimum was {before:.10g}, and the cost is now {after:.10g}"
    elif new[0].seedless and _costs(old) and _costs(new):
        before, after = max(_costs(old)), min(_costs(new))
        if rise_percent(before, after) > tolerance + 1e-7:
            yield f"{before:.10g} -> {after:.10g}, and the method draws no random numbers"


def _judge(
    method: str, named: dict[str, Sample], tolerance: float, level: float, found: GateFindings
) -> None:
    rises = {name: rise_percent(fmean(s.before), fmean(s.after)) for name, s in named.items()}
    rise, worst = fmean(rises.values()), max(rises, key=rises.__getitem__)
    beyond, samples = rise > tolerance + 1e-7, list(named.values())
    telling = [sample for sample in samples if sample.varies] if beyond else samples
    p = p_of_rise(samples, level)
    line = (
        f"{method}: {rise:+.3g} % over {len(samples)} instance(s), p = {p:.2g} against "
        f"{level:.2g}; the most on {worst} ({rises[worst]:+.3g} %)"
    )
    if not can_tell([(len(before), len(after)) for before, after in telling], level):
        seeds = seeds_needed(len(telling), level)
        advice = f"it needs {seeds} seeds on each side" if seeds else "no number of seeds is enough"
        found.undecided.append(
            f"{method} has too few seeds to tell a worsening from chance, since no result could "
            f"reach p = {level:.2g}; {advice}. Its cost has changed by {rise:+.3g} %"
        )
    elif rise > 1e-7:
        (found.regressions if beyond and p <= level else found.tolerated).append(line)
