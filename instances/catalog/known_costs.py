"""What ships: proven optima and bounds, our records and the literature's costs."""

import csv
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, Literal

from ..errors import log
from ..instance import Instance
from ..solution import Route, Solution, SupplyRoute

DATA = Path(__file__).parent.with_name("data")
# Their costs are one heuristic's, or the files' own upper bounds, so papers may have lower ones.
SETS_WITH_WEAK_COSTS = ("contardo", "nguyen", "prins-2e")


@dataclass(frozen=True)
class Reference:
    """A known cost of an instance, and who found it."""

    cost: float
    kind: Literal["optimum", "published", "best-found"]
    source: str = field(default="", compare=False)


def known_cost(instance: Instance) -> Reference | None:
    """The lowest cost that ships for exactly this data, whatever its name."""
    return known_costs().get(instance.fingerprint)


def literature_cost(instance: Instance) -> Reference | None:
    """The lowest that others have published for exactly this data, even if we have a lower one."""
    return literature_costs().get(instance.fingerprint)


def known_bound(instance: Instance) -> float | None:
    """The best lower bound that ships for exactly this data: the optimum, if that is proven."""
    return known_bounds().get(instance.fingerprint)


def known_solution(instance: Instance) -> Solution | None:
    """The routes of a public instance's proven optimum, or of our own record."""
    known, public = known_cost(instance), public_records().get(instance.fingerprint)
    if not known or not public or known.kind == "published":
        return None
    table = shipped_rows("optimal-routes" if known.kind == "optimum" else "record-routes")
    lines = (line for line in table if line["instance"] == public["instance"])
    own = [(line["depot"], line["customers"].split()) for line in lines]
    plants = {plant.id for plant in instance.plants}  # a supply route's line has its plant first
    supply = [SupplyRoute(*line) for line in own if line[0] in plants]
    return Solution([Route(*line) for line in own if line[0] not in plants], known.cost, {}, supply)


def warn_of_borrowed_name(instance: Instance) -> None:
    if instance.name in _names() and not known_cost(instance):
        log.warning(
            "%s has the name of an instance with a known cost, but its data are not on record as "
            "that instance's, so the cost is not used. --references gives costs by name.",
            instance.name,
        )


def rounding_of(printed: float) -> float:
    """How far a cost in print may be from the true one. Some are cut off, not rounded."""
    places = -int(Decimal(repr(float(printed))).normalize().as_tuple().exponent)
    return min(10.0**-places if places > 0 else 0.5, max(0.005, 1e-4 * printed))


def beats(cost: float, known: float) -> bool:
    return cost < known - rounding_of(known)


def is_new_best(cost: float, known: float, fingerprint: str) -> bool:
    """To beat a weak cost that ships is no news, but to beat a lower one of the user's is."""
    row = public_records().get(fingerprint, {})
    weak = row.get("set") in SETS_WITH_WEAK_COSTS and not beats(known, float(row["cost"]))
    return beats(cost, known) and not weak


def reaches(cost: float, known: float) -> bool:
    # A zero at the end is often dropped in print, so no more than the second decimal is forgiven.
    return cost <= known * (1 + 1e-9) + min(0.01, rounding_of(known))


@cache
def public_records() -> dict[str, dict[str, str]]:
    """The literature's instances by fingerprint: set, name, best-known cost, path and hash."""
    return {row["fingerprint"]: row for row in shipped_rows("best-known")}


@cache
def bound_records() -> dict[str, dict[str, str]]:
    """What `exact` has shown of the literature's instances, by fingerprint."""
    return {row["fingerprint"]: row for row in shipped_rows("bounds")}


@cache
def public_optima() -> dict[str, float]:
    """Those of the bounds that a solution reaches, by fingerprint."""
    return {key: float(r["bound"]) for key, r in bound_records().items() if r["proven"] == "yes"}


@cache
def shipped_rows(table: str) -> list[dict[str, str]]:
    with (DATA / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def literature_costs() -> dict[str, Reference]:
    """The lowest published cost, for each fingerprint."""
    rows = (row for row in shipped_rows("best-known") if row["cost"])
    return {r["fingerprint"]: Reference(float(r["cost"]), "published", r["source"]) for r in rows}


@cache
def known_costs() -> dict[str, Reference]:
    """The lowest cost that we hold, for each fingerprint."""
    costs = dict(literature_costs())
    for row in (row for row in _own_rows() if row["cost"]):
        source = f"lrpbench: {row.get('source') or row['found_by']}"
        kind = row.get("kind", "best-found")
        costs[row["fingerprint"]] = Reference(float(row["cost"]), kind, source)
    proven = public_optima().items()
    return costs | {key: Reference(cost, "optimum", "lrpbench: exact") for key, cost in proven}


@cache
def known_bounds() -> dict[str, float]:
    """The shipped lower bound, for each fingerprint."""
    optima = {key: known.cost for key, known in known_costs().items() if known.kind == "optimum"}
    return {key: float(row["bound"]) for key, row in bound_records().items()} | optima


@cache
def _names() -> set[str]:
    return {row["instance"] for row in (*shipped_rows("best-known"), *_own_rows()) if row["cost"]}


def _own_rows() -> list[Any]:
    """Of the instances that ship, and of our records on public ones."""
    return shipped_rows("own") + shipped_rows("records")
