"""What a user's method hands over at one time: perhaps a solution, and perhaps a claim."""

import contextlib
import math
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ...instances import InputError, Solution, read_solution
from ...instances.checker import agrees
from ...instances.errors import brief, located
from ...instances.formats import json_values
from ...instances.formats.files import read_bytes
from ...instances.formats.solution_file import solution_from
from ...instances.formats.text import decode
from ...instances.values.validation import printable
from ...runtime.run import PRECISION, Claim, SolverError

MISSTATED = "states the cost"
_CLAIMS = ("optimal", "infeasible")
_STATUSES = ("status", "claimed_status")
_BOUNDS = ("bound", "claimed_bound", "lower_bound")
# The other numbers of a solution file are measured here, and are no figures of the method's own.
_NO_FIGURES = frozenset([*_BOUNDS, "cost", "seconds", "cpu_seconds", "seed"])
_MOST_FIGURES, _LONGEST_NAME = 50, 60


class Statement(NamedTuple):
    solution: Solution | None = None
    claim: Claim = Claim()
    doubt: str = ""  # for the run's message
    cost: float | None = None  # that it states for the solution
    seedless: bool = False


def statement_of(answer: Any, how: str) -> Statement:
    """From a function: a solution, a result, routes, or a dict with a solution file's keys."""
    if isinstance(answer, Mapping):
        facts, found = answer, answer.get("solution", answer.get("routes"))
        if not facts.keys() & {"solution", "routes", "status", "figures", *_BOUNDS}:
            found = answer
    else:
        names = *_STATUSES, "figures", "cost", *_BOUNDS
        facts = {name: getattr(answer, name, None) for name in names}
        found = getattr(answer, "solution", answer)
    if found is not None and not isinstance(found, Solution | list | tuple):
        raise SolverError(f"the method {how} {brief(found)}, not a Solution")
    try:
        statement = _with_claim(None if found is None else _solution(found, facts), facts)
    except InputError as error:
        raise SolverError(str(error)) from None
    stated = (_finite(cost) for cost in (facts.get("cost"), getattr(found, "cost", None)))
    return statement._replace(cost=next((cost for cost in stated if cost is not None), None))


def read_statement(path: Path, may_be_empty: bool = False) -> Statement:
    """From a program's solution file, which needs no routes if it makes a claim.

    An empty list of routes is no solution, unless it `may_be_empty`, as under a user's problem.
    """
    with located(path):
        text, record = decode(read_bytes(path), path), {}
        with contextlib.suppress(InputError):  # the literature's formats hold no claims
            record = json_values.parse(text)
    bare = _with_claim(None, record)
    if record.get("routes") is None and bare != Statement():
        return bare
    found = read_solution(path)
    meant = may_be_empty and record.get("status") not in ("infeasible", "no-solution", "error")
    solution = found.at_cost(None) if found.routes or meant else None
    return bare._replace(solution=solution, cost=found.cost)


def misstatement(stated: float | None, cost: float) -> str:
    """Empty if the method states no cost, or the checker's as far as it gives digits."""
    if stated is None or agrees(stated, cost):
        return ""
    return f"{MISSTATED} {stated:.12g}, but its routes cost {cost:.12g}"


def _with_claim(solution: Solution | None, facts: Mapping[str, Any]) -> Statement:
    bound = next((facts[key] for key in _BOUNDS if facts.get(key) is not None), math.nan)
    doubt = "" if _is_number(bound) else f"its bound {brief(bound)} is no number, and is not kept"
    # By its first word, as in a solver's "Optimal solution found".
    said = (re.findall("[a-z]+", str(facts.get(key)).lower())[:1] for key in _STATUSES)
    own = facts.get("figures") if isinstance(facts.get("figures"), Mapping) else {}
    named = {key: value for key, value in facts.items() if key not in _NO_FIGURES} | dict(own or {})
    figures = [
        (printable(str(name))[:_LONGEST_NAME], number)
        for name, value in named.items()
        if (number := _finite(value)) is not None
    ]
    status = next((word for words in said for word in words if word in _CLAIMS), "")
    return Statement(solution, Claim(_finite(bound), status, dict(figures[:_MOST_FIGURES])), doubt)


def joined(earlier: Claim, later: Claim) -> Claim:
    """The highest bound, and the last word on all else."""
    bound = max(
        (claim.bound for claim in (earlier, later) if claim.bound is not None), default=None
    )
    figures = list({**earlier.figures, **later.figures}.items())[:_MOST_FIGURES]
    return Claim(bound, later.status or earlier.status, dict(figures))


def false_claim(status: str, bound: float | None, cheapest: float) -> str:
    """How the cheapest checked cost refutes a claim; empty if it does not, or is NaN."""
    if status == "infeasible" and not math.isnan(cheapest):
        return f"claims infeasibility, but a checked solution costs {cheapest:.10g}"
    if bound is None or not bound > cheapest * (1 + PRECISION):
        return ""
    what = "optimum" if status == "optimal" else "bound"
    return f"claims the {what} {bound:.10g}, but a checked solution costs {cheapest:.10g}"


def _solution(found: Any, facts: Mapping[str, Any]) -> Solution:
    if isinstance(found, Solution):
        return found.at_cost(None)
    records = bool(found) and all(isinstance(route, dict) for route in found)
    routes = solution_from({"routes": list(found)}).routes if records else found
    supply = facts.get("supply_routes") or ()
    if all(isinstance(route, dict) for route in supply):
        supply = solution_from({"routes": [], "supply_routes": list(supply)}).supply_routes
    extra = facts["extra"] if isinstance(facts.get("extra"), Mapping) else {}
    return Solution(routes, None, extra, supply)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _finite(value: Any) -> float | None:
    """Solvers give an infinite bound, or NaN, until they have one."""
    with contextlib.suppress(OverflowError):
        if _is_number(value) and math.isfinite(value):
            return float(value)
    return None
