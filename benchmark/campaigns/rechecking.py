"""Checks a stored run again, since a store is a file that anyone can edit."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from ...instances import InputError, Instance, Verdict
from ...instances.catalog.known_costs import known_costs, public_records
from ...instances.formats import json_values, native
from ...instances.formats.solution_file import solution_from
from ...instances.solution import STATUSES
from ...instances.values.validation import finite
from ...runtime.run import PRECISION, SolverError
from ..judging import CHECKER, Judge
from ..methods import BUILTIN
from .campaign import key_of
from .store import Row, Store

_OF_A_SOLUTION = ("routes", "extra", "supply_routes")
_SAME = 1e-9  # the checker adds in the same way each time, but a sphere's functions may differ


def rechecked_runs(store: Store, judge: Judge = CHECKER) -> list[Row]:
    """All runs. Those that set a reference or beat a known cost have any `fault` of theirs.

    The costs under another problem than the judge's are `taken_as_stored`.
    """
    runs, by_instance = store.runs(), defaultdict(list)
    for run in runs:
        run["fault"], run["invented_optimum"] = "", not optimum_holds(run)
        run["taken_as_stored"] = not can_judge(judge, run)
        if run["invented_optimum"]:
            run["known_cost"] = run["known_kind"] = None
        if isinstance(run["cost"], float):
            by_instance[run["fingerprint"], run["problem_version"]].append(run)
    for (fingerprint, problem), own in by_instance.items():
        shipped = 0 if problem else float(public_records().get(fingerprint, {}).get("cost") or 0)
        rechecker, settled = Rechecker(store.instance_data, judge), False
        for run in sorted(own, key=lambda run: run["cost"]):
            known = max(shipped, run["known_cost"] if isinstance(run["known_cost"], float) else 0)
            if not settled or run["status"] == "optimal" or run["cost"] < known:
                run["fault"] = rechecker.fault_of(run)
                settled |= not run["fault"]
    return runs


def can_judge(judge: Judge, run: Row) -> bool:
    return not run["problem"] or bool(judge.problem and run["problem_version"] == judge.version)


def optimum_holds(row: Row) -> bool:
    """Only a shipped cost is stored as an optimum. Any other may be the user's, and is unproven."""
    if row["known_kind"] != "optimum":
        return True
    known, stored = known_costs().get(row["fingerprint"]), row["known_cost"]
    if not known or known.kind != "optimum" or not isinstance(stored, float):
        return False
    return math.isclose(stored, known.cost, rel_tol=_SAME)


def stored_instance(data: Any, fingerprint: str) -> Instance:
    """Raises `InputError` unless these are the data that the fingerprint stands for."""
    if not isinstance(data, str):
        raise InputError("its data are missing")
    instance = native.read(json_values.parse(data), "instance")
    if instance.fingerprint != fingerprint:
        raise InputError("its data have changed, and no longer have its fingerprint")
    return instance


class Rechecker:
    """For the runs of one instance, whose data it asks for by fingerprint and name."""

    def __init__(self, data_of: Callable[[str, str], Any], judge: Judge) -> None:
        self._data_of, self._judge = data_of, judge
        self._instance, self._verdict = cache(self._read), cache(self._checked)

    def fault_of(self, run: Row) -> str:
        """Empty if the run holds. A proof cannot be checked, but only whether it is possible."""
        try:
            return next(self._faults(run), "")
        except (InputError, SolverError) as error:
            return str(error)
        except (ValueError, TypeError, RecursionError):
            return "its record cannot be read"

    def _faults(self, run: Row) -> Iterator[str]:
        instance = self._instance(run["fingerprint"], run["instance"])
        if isinstance(instance, str):
            yield f"the instance does not hold: {instance}"
        yield from _impossible_claims(run)
        if run["cost"] is not None:
            if can_judge(self._judge, run):
                stored = tuple(run[key] for key in _OF_A_SOLUTION)
                verdict = self._verdict(instance, stored, bool(run["problem"]))
                yield from _false_figures(run, verdict)
            yield from _false_trace(json.loads(run["trace"]), float(run["cost"]))
        if key_of(run["fingerprint"], run["instance"], run, run["seed"]) != run["key"]:
            yield "its label, settings, limits, seed or problem are not those that it was made with"

    def _read(self, fingerprint: str, name: str) -> Instance | str:
        try:
            return stored_instance(self._data_of(fingerprint, name), fingerprint)
        except InputError as error:
            return str(error)

    def _checked(self, instance: Instance, stored: tuple[str, ...], own: bool) -> Verdict:
        solution = solution_from(dict(zip(_OF_A_SOLUTION, map(json.loads, stored), strict=True)))
        verdict = (self._judge if own else CHECKER).verdict(instance, solution)
        if not verdict.ok:
            raise InputError(f"its routes fail the check: {verdict.violations[0]}")
        return verdict


def _false_figures(run: Row, verdict: Verdict) -> Iterator[str]:
    stated, stored = float(run["cost"]), dict(json.loads(run["checked_figures"]))
    if not math.isclose(stated, verdict.cost, rel_tol=_SAME):
        yield f"its cost is stored as {stated:.15g}, but its routes cost {verdict.cost:.15g}"
    for name in sorted({*stored, *verdict.checked_figures}):
        said, true = (own.get(name, math.nan) for own in (stored, verdict.checked_figures))
        if not math.isclose(said, true, rel_tol=_SAME, abs_tol=1e-12):
            yield f"its figure {name!r} is stored as {said:.15g}, but its routes give {true:.15g}"


def _impossible_claims(run: Row) -> Iterator[str]:
    status, cost, bound = run["status"], run["cost"], run["bound"]
    proves = run["method"] in BUILTIN and BUILTIN[run["method"]].exact and not run["problem"]
    if status not in STATUSES or (status in ("optimal", "feasible")) != (cost is not None):
        yield f"its status {status!r} does not fit its cost"
    claims = ("optimal", "infeasible") if run["problem"] else ("optimal",)
    if not proves and (status in claims or bound is not None):
        yield "it has a proof or a bound, which only lrpbench's exact methods give"
    if (status == "optimal" and bound != cost) or (None not in (bound, cost) and bound > cost):
        yield "its bound does not fit its cost"
    finite(run["seconds"], "its time")


def _false_trace(trace: list[list[float]], cost: float) -> Iterator[str]:
    if not trace or not math.isclose(trace[-1][1], cost, rel_tol=PRECISION, abs_tol=_SAME):
        yield "its trace does not end at its cost"
    if any(early[0] > late[0] or early[1] < late[1] for early, late in pairwise(trace)):
        yield "its trace does not fall as time goes on"
