"""A few days that stand for all dates of a history."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .days import Day
from .values.arrays import Floats, Ints

USUAL_DAYS = 5
_SWEEPS = 3
_SIZE_WEIGHT = 2  # of a date's totals against its pattern, when dates are grouped
_PATTERN_WEIGHT = 0.1  # of a date's distance from its group's mean, against its errors in totals


def typical_days(dates: Sequence[Day], count: int) -> list[Day]:
    """Each is a real date, run as often as all that it stands for. The heaviest is one of them.

    Dates with the same orders count as one, so with few enough nothing is lost.
    """
    alike = dict[str, list[Day]]()
    for date in dates:
        alike.setdefault(date.orders, []).append(date)
    days = [replace(own[0], periods=math.fsum(d.periods for d in own)) for own in alike.values()]
    if len(days) <= count:
        return days
    heaviest = max(days, key=lambda day: day.total_demand)
    if count == 1:
        return [replace(heaviest, periods=math.fsum(day.periods for day in days))]
    others = [day for day in days if day is not heaviest]
    patterns = _patterns(others)
    sizes = np.array(list(map(_sizes, others)))
    spread = (
        _SIZE_WEIGHT * np.linalg.norm(patterns, axis=1).mean() / sizes.mean(axis=0).clip(1e-300)
    )
    groups = _groups(np.c_[patterns, sizes * spread], count - 1)
    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    return [heaviest, *_standing_for(others, patterns, members)]


def how_well(typical: Sequence[Day], dates: Sequence[Day]) -> str:
    """In words for the user."""
    ours, true = (np.sum([day.periods * _sizes(day) for day in own], 0) for own in (typical, dates))
    load, visits = 100 * (ours - true) / true.clip(1e-300)
    seen, everyone = (len({c for day in own for c in day.demand}) for own in (typical, dates))
    return (
        f"{len(typical)} typical day(s) stand for {len(dates):,} date(s): their demand is off by "
        f"{load:+z.1f} % and their visits by {visits:+z.1f} %, and they visit {seen:,} of the "
        f"{everyone:,} customers that have ordered"
    )


def _sizes(day: Day) -> Floats:
    """What its cost mostly follows."""
    return np.array([day.total_demand, len(day.demand)])


def _patterns(days: Sequence[Day]) -> Floats:
    """Day × customer. The root lets it count who is visited, and not only who orders much."""
    columns = {name: k for k, name in enumerate({c: None for day in days for c in day.demand})}
    table = np.zeros((len(days), len(columns)))
    for row, day in zip(table, days, strict=True):
        row[[columns[name] for name in day.demand]] = np.sqrt(list(day.demand.values()))
    return table


def _groups(patterns: Floats, count: int) -> Ints:
    from scipy.cluster.hierarchy import fcluster, linkage

    return np.asarray(fcluster(linkage(patterns, "ward"), count, "maxclust"))


def _standing_for(days: Sequence[Day], patterns: Floats, groups: Sequence[Ints]) -> list[Day]:
    """One date of each group, so that their errors in the totals cancel as far as they can."""
    periods, sizes = np.array([day.periods for day in days]), np.array(list(map(_sizes, days)))
    totals, errors, oddness = (periods @ sizes).clip(1e-300), [], []
    for own in groups:
        centre, often = np.average(patterns[own], 0, periods[own]), periods[own].sum()
        errors.append((often * sizes[own] - periods[own] @ sizes[own]) / totals)
        apart = np.linalg.norm(patterns[own] - centre, axis=1) / (np.linalg.norm(centre) or 1)
        oddness.append(_PATTERN_WEIGHT * apart * often / periods.sum())
    chosen = [int(abs(own).sum(axis=1).argmin()) for own in errors]
    for group in [*range(len(groups))] * _SWEEPS:
        rest = sum(errors[other][k] for other, k in enumerate(chosen) if other != group)
        chosen[group] = int((abs(rest + errors[group]).sum(axis=1) + oddness[group]).argmin())
    picks = zip(groups, chosen, strict=True)
    return [replace(days[own[k]], periods=float(periods[own].sum())) for own, k in picks]
