"""The gate with a significance level: each method's runs as a whole, whatever their seeds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from ..analysis.summaries import FAILED
from .baseline import GatedRun
from .permutation import Sample, least_p, p_of_rise

Group = tuple[list[GatedRun], list[GatedRun]]  # the old and the new runs on one instance


@dataclass
class Findings:
    regressions: list[str] = field(default_factory=list)
    tolerated: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    pairs: list[tuple[GatedRun, GatedRun]] = field(default_factory=list)  # each new run with an old


def rise_percent(before: float, after: float) -> float:
    return 100 * (after - before) / before if before else math.inf if after else 0.0


def compare_samples(
    current: list[GatedRun], expected: list[GatedRun], tolerance: float, level: float
) -> Findings:
    found, samples = Findings(), defaultdict[str, dict[str, Sample]](dict)
    for old, new in _groups(current, expected):
        name = f"{old[0].instance}, {old[0].method}"
        found.pairs += [(old[0], run) for run in new]
        found.regressions += [f"{name}: {fault}" for fault in _certain_faults(old, new, tolerance)]
        if 0 < len(new) < len(old):
            found.warnings.append(f"{old[0].method} has fewer seeds than in the baseline")
        if all(sample := Sample(_costs(old), _costs(new))):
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


def _certain_faults(old: list[GatedRun], new: list[GatedRun], tolerance: float) -> Iterator[str]:
    """What no choice of seeds can explain."""
    were, are = ({run.status for run in runs} - set(FAILED) for runs in (old, new))
    if not new:
        yield "missing, or the instance's data have changed"
    elif were and are and ("infeasible" in were) != ("infeasible" in are):
        yield f"was {'/'.join(sorted(were))}, and is now {'/'.join(sorted(are))}"
    elif were == are == {"optimal"}:
        before, after = min(_costs(old)), max(_costs(new))
        if rise_percent(before, after) > tolerance + 1e-7:
            yield f"the proven optimum was {before:.10g}, and is now {after:.10g}"


def _judge(
    method: str, named: dict[str, Sample], tolerance: float, level: float, found: Findings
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
    if least_p(telling, level) > level:
        found.warnings.append(
            f"{method}: too few seeds to tell a worsening from chance; no result could reach "
            f"p = {level:.2g}, so run more seeds on both sides"
        )
        found.tolerated += [f"{line}; too few seeds to tell"] * (rise > 1e-7)
    elif rise > 1e-7:
        (found.regressions if beyond and p <= level else found.tolerated).append(line)
