"""Stored runs as a DataFrame, each with its reference cost and its gaps."""

import json
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...instances import InputError
from ...instances.catalog.known_costs import (
    Reference,
    is_new_best,
    known_bounds,
    known_costs,
)
from ...instances.errors import located, log
from ...instances.formats.files import PathLike
from ...instances.solution import STATUSES
from ...instances.user_problem import ProblemSpec
from ...runtime.run import overrun
from ..campaigns.archive_file import opened
from ..campaigns.campaign import PROBLEM
from ..campaigns.rechecking import rechecked_runs
from ..campaigns.store import LITERATURE
from ..user_methods.problems import judge_of
from .anytime import primal_integrals
from .contradictions import contradictions, overruled, without_faulty
from .problems import not_checked_again, runs_under, told_apart
from .summaries import warm_starts

COLUMNS = [
    *("instance", "method", "seed", "status", "cost", "bound", "seconds"),
    *("reference", "reference_kind", "gap_percent", "best_bound", "bound_gap_percent"),
    *("seconds_to_best", "set", "depots", "customers", "alert", "message"),
    *("label", "algorithm", "settings", "solver", "time_limit", "iterations", "version"),
    *("fingerprint", "machine", "software", "finished", "exact", "latest", "routes", "trace"),
    *("best_known", "below_best_known", "overrun_seconds"),
    *("cpu_seconds", "primal_integral", "claimed_bound", "claimed_status", "figures"),
    *("warm_start", "function", "problem", "problem_version", "checked_figures", "extra"),
    *("taken_as_stored", "seedless", "time_per_customer", "supply_routes"),
]
_CONFIGURATION = ("algorithm", "time_limit", "iterations", "solver", "settings", "version")


class Shipped(NamedTuple):
    """The costs and bounds that a release knows, by fingerprint. A store may be older than they."""

    costs: Mapping[str, Reference]
    bounds: Mapping[str, float]


def load_results(folder: PathLike, problem: ProblemSpec = None) -> pd.DataFrame:
    """A row for each run in a store or an archive. docs/formats.md explains the columns.

    With `problem`, they are only the runs under that problem, which it checks again.
    """
    judge = judge_of(problem)
    with opened(folder) as store:
        runs = rechecked_runs(store, judge)
    with located(folder):
        runs = runs_under(judge, runs) if judge.problem and runs else runs
    return checked_results(folder, runs)


def all_results(folder: PathLike, problem: ProblemSpec) -> pd.DataFrame:
    """The problem checks its own runs, if there are any, and leaves out no other."""
    with opened(folder) as store:
        return checked_results(folder, rechecked_runs(store, judge_of(problem)))


def checked_results(folder: PathLike, runs: list[dict[str, Any]]) -> pd.DataFrame:
    """It says of which runs the costs could not be checked again."""
    if not runs:
        raise InputError(f"{folder}: the store holds no run yet")
    for name in dict.fromkeys(run["problem"] for run in runs if run["taken_as_stored"]):
        log.warning("%s: %s", folder, not_checked_again(name))
    return results_from(runs)


def as_results(results: pd.DataFrame | PathLike, problem: ProblemSpec = None) -> pd.DataFrame:
    if not isinstance(results, pd.DataFrame):
        return load_results(results, problem)
    if not (judge := judge_of(problem)).problem:
        return results
    runs_under(judge, results[list(PROBLEM)].to_dict("records"))
    return results[results["problem_version"] == judge.version]


def results_from(
    runs: list[dict[str, Any]], keys: Collection[str] | None = None, shipped: Shipped | None = None
) -> pd.DataFrame:
    """References come from all of `runs`; with `keys`, only those runs are returned."""
    shipped = shipped or Shipped(known_costs(), known_bounds())
    try:
        frame = _decoded(runs)
        # Under a problem an instance is another one, of which nothing ships.
        frame = frame.assign(data=frame["fingerprint"])
        frame["fingerprint"] += frame["problem"] + frame["problem_version"]
        claimed = _with_references(without_faulty(_with_shipped(frame, shipped)))
        frame = _with_references(overruled(claimed.assign(alert=contradictions(claimed))))
        if keys is not None:
            frame = frame[frame["key"].isin(keys)].reset_index(drop=True)
        frame = _with_marks(frame).assign(method=_distinct_labels(frame))
        frame["primal_integral"] = primal_integrals(frame)
    except (ValueError, TypeError, KeyError, IndexError, AttributeError) as error:
        raise InputError(f"the store is corrupt, and is left as it is: {error}") from None
    # An edited file may keep its name, but its runs must not be averaged with the original's.
    frame["fingerprint"] = frame["data"]
    shared = frame.groupby("instance")["fingerprint"].transform("nunique") > 1
    frame.loc[shared, "instance"] += " [" + frame.loc[shared, "fingerprint"].str[:6] + "]"
    return told_apart(frame[COLUMNS])


def gap_percent(cost: Any, reference: Any) -> Any:
    """Against a reference of 0, a cost of 0 has no gap and any other has none that is defined."""
    gap = 100 * (cost - reference) / reference.where(reference != 0)
    return gap.mask((cost - reference).abs() <= 1e-12 * reference, 0.0)


def alerts(results: pd.DataFrame) -> list[str]:
    """Results that contradict each other: some method's claim is false."""
    flagged = results[results["alert"] != ""].itertuples()
    return list(dict.fromkeys(f"{run.instance}: {run.method} {run.alert}" for run in flagged))


def _decoded(runs: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(runs).rename(columns={"method": "algorithm", "collection": "set"})
    numbers = ["cost", "bound", "known_cost", "time_limit", "seconds"]
    numbers += ["cpu_seconds", "claimed_bound", "time_per_customer"]
    frame[numbers] = frame[numbers].astype(float)
    if not frame["status"].isin(STATUSES).all():
        raise ValueError("a run has an unknown status")
    frame["iterations"] = frame["iterations"].astype("Int64")
    for column in ("routes", "trace", "extra", "supply_routes"):
        frame[column] = [json.loads(text) for text in frame[column]]
    frame["seconds_to_best"] = [trace[-1][0] if trace else np.nan for trace in frame["trace"]]
    for column in ("figures", "checked_figures"):
        frame[column] = [json.dumps(_numbers(text), ensure_ascii=False) for text in frame[column]]
    frame[["message", "claimed_status"]] = frame[["message", "claimed_status"]].fillna("")
    places = {text: json.loads(text) for text in frame["description"].unique()}
    frame["machine"] = frame["description"].map({k: v["machine"] for k, v in places.items()})
    software = {k: ", ".join(map(" ".join, v["versions"].items())) for k, v in places.items()}
    frame["software"] = frame["description"].map(software)
    targets = (json.loads(text) if isinstance(text, str) else "" for text in frame["target"])
    frame["function"] = [name if isinstance(name, str) and ":" in name else "" for name in targets]
    frame["warm_start"] = warm_starts(frame)
    frame[["exact", "seedless"]] = frame[["exact", "seedless"]] == 1
    return frame.assign(latest=frame["position"].notna())


def _numbers(text: str) -> dict[str, float]:
    return {name: float(value) for name, value in dict(json.loads(text)).items()}


def _with_shipped(frame: pd.DataFrame, shipped: Shipped) -> pd.DataFrame:
    """A shipped optimum takes the place of the stored cost, unless the papers' was asked for."""
    lowest = {key: known.cost for key, known in shipped.costs.items()}
    optima = {key: known.cost for key, known in shipped.costs.items() if known.kind == "optimum"}
    # A published cost may be rounded or wrong, so only one of our own refutes a claim.
    held = {key: known.cost for key, known in shipped.costs.items() if known.kind != "published"}
    lowest_cost, held_cost, optimum, bound = (
        frame["fingerprint"].map(own).astype(float)
        for own in (lowest, held, optima, shipped.bounds)
    )
    kinds = frame["known_kind"].astype(object)
    proven, cited = optimum.notna() & (kinds != LITERATURE), kinds == LITERATURE
    return frame.assign(
        shipped_cost=lowest_cost,
        held_cost=held_cost,
        shipped_optimum=optimum,
        known_bound=bound,
        known_cost=frame["known_cost"].mask(proven, optimum),
        known_kind=kinds.mask(proven, "optimum").mask(cited, "published"),
    )


def _with_references(frame: pd.DataFrame) -> pd.DataFrame:
    def best(values: pd.Series, how: str = "min") -> pd.Series:
        return values.groupby(frame["fingerprint"]).transform(how)

    known = {
        kind: frame["known_cost"].where(frame["known_kind"] == kind)
        for kind in ("optimum", "published", "best-found")
    }
    optimum = best(known["optimum"]).fillna(best(frame["cost"].where(frame["status"] == "optimal")))
    found = np.fmin(best(frame["cost"]), known["best-found"])
    frame["reference"] = optimum.fillna(known["published"]).fillna(found)
    available = [optimum.notna(), known["published"].notna(), found.notna()]
    frame["reference_kind"] = np.select(available, list(known), "")
    frame["best_bound"] = np.fmax(
        best(np.fmax(frame["bound"], frame["known_bound"]), "max"), optimum
    )
    frame["gap_percent"] = gap_percent(frame["cost"], frame["reference"])
    frame["bound_gap_percent"] = gap_percent(frame["cost"], frame["best_bound"])
    return frame


def _with_marks(frame: pd.DataFrame) -> pd.DataFrame:
    lowest = np.fmin(frame["known_cost"], frame["shipped_cost"])
    runs = zip(frame["cost"], lowest, frame["fingerprint"], strict=True)
    below = [cost < known and is_new_best(cost, known, key) for cost, known, key in runs]
    late = map(overrun, frame["seconds"], frame["time_limit"].fillna(0))
    return frame.assign(
        best_known=frame["known_cost"], below_best_known=below, overrun_seconds=list(late)
    )


def _distinct_labels(frame: pd.DataFrame) -> list[str]:
    """A label that stands for several configurations on one instance gets what tells them apart."""
    text = (
        frame[["label", "fingerprint", *_CONFIGURATION]].astype(object).where(frame.notna(), None)
    )
    rows = list(text.itertuples(index=False, name=None))
    seen: dict[tuple[str, str], set[Any]] = {}
    for label, fingerprint, *configuration in rows:
        seen.setdefault((label, fingerprint), set()).add(tuple(configuration))
    differing: dict[str, set[str]] = {}
    for (label, _), configurations in seen.items():
        flat = [_flat(configuration) for configuration in configurations]
        names = {
            name for one in flat for name in one if any(o.get(name) != one[name] for o in flat)
        }
        differing.setdefault(label, set()).update(names)

    def with_differences(label: str, configuration: Any) -> str:
        values = _flat(configuration)
        parts = (f"{name}={values.get(name)}" for name in sorted(differing[label]))
        return f"{label} [{', '.join(parts)}]"

    return [with_differences(row[0], row[2:]) if differing[row[0]] else row[0] for row in rows]


def _flat(configuration: Any) -> dict[str, Any]:
    values = dict(zip(_CONFIGURATION, configuration, strict=True))
    return dict(json.loads(values.pop("settings"))) | values
