"""Stored runs that contradict each other. A checked solution overrules any claim."""

import numpy as np
import pandas as pd

from ..user_methods.statements import MISSTATED, false_claim

SAME = 1e-6  # costs that differ by a smaller share are equal
IMPLAUSIBLE = 10  # costs that differ by a larger factor are hardly of one instance


def without_faulty(results: pd.DataFrame) -> pd.DataFrame:
    """A run that has failed its second check becomes an error, so that nothing rests on it."""
    faulty, results = results["fault"] != "", results.copy()
    causes = "so the store was changed", "so the store was changed or its evaluation has"
    cause = (results["problem"] != "").map(dict(zip((False, True), causes, strict=True)))
    results.loc[faulty, "fault"] = "does not hold, " + cause + ": " + results["fault"]
    results.loc[faulty, "checked_figures"] = "{}"
    results.loc[faulty, "message"] = results["fault"]
    results.loc[faulty, ["status", "cost", "bound"]] = "error", np.nan, np.nan
    return results


def contradictions(results: pd.DataFrame) -> pd.Series:
    """For each run, how it contradicts a reference or another run; empty if it does not."""

    def exceeds(larger: str, smaller: str) -> pd.Series:
        return results[larger] > results[smaller] * (1 + SAME)

    found, status = results["fault"].astype(object), results["status"]
    results = results.assign(reference=results["shipped_optimum"].fillna(results["reference"]))
    for wrong, text in (
        (
            results["invented_optimum"] & (found == ""),
            "is stored with an optimum that is not on record, and so is not used",
        ),
        (
            exceeds("best_bound", "cost"),
            "costs {cost:.10g}, below the proven bound {best_bound:.10g}",
        ),
        (
            (status == "optimal") & exceeds("cost", "reference"),
            "gives a different optimal cost: {cost:.10g} against {reference:.10g}",
        ),
        (
            (status == "infeasible") & results["reference"].notna(),
            "says infeasible, but a solution costs {reference:.10g}",
        ),
    ):
        found[wrong] = [text.format(**run) for run in results[wrong].to_dict("records")]
    proven = results["known_cost"].where(results["known_kind"] == "optimum")
    proven = results["held_cost"].fillna(proven)
    cheapest = np.fmin(results["cost"], proven).groupby(results["fingerprint"]).transform("min")
    claims = map(false_claim, results["claimed_status"], results["claimed_bound"], cheapest)
    found = found.where(found != "", list(claims))
    first_note = results["message"].astype(str).str.partition("; ")[0]
    return found.mask((found == "") & first_note.str.startswith(MISSTATED), first_note)


def overruled(results: pd.DataFrame) -> pd.DataFrame:
    """A refuted run becomes an error, so that it is no reference. The store keeps its row."""
    stored = results["cost"].groupby(results["fingerprint"]).transform("min")
    cheapest = np.fmin(stored, results["held_cost"])
    infeasible = (results["status"] == "infeasible") & cheapest.notna()
    refuted, results = infeasible | (results["bound"] > cheapest * (1 + SAME)), results.copy()
    for row, status, bound in results.loc[refuted, ["status", "bound"]].itertuples():
        claim = {"infeasible": "infeasibility", "optimal": f"the optimum {bound:.10g}"}
        where = "in the store" if stored[row] == cheapest[row] else "that ships"
        results.loc[row, "message"] = (
            f"claimed {claim.get(status, f'the bound {bound:.10g}')}, "
            f"but a checked solution {where} costs {cheapest[row]:.10g}"
        )
    results.loc[refuted & (results["alert"] == ""), "alert"] = results["message"]
    results.loc[refuted, ["status", "cost", "bound"]] = "error", np.nan, np.nan
    return results


def doubtful_references(results: pd.DataFrame) -> list[str]:
    """A wrong decimal mark or unit in a file of costs shows as a huge gap."""
    given = results[results["reference_kind"] == "published"].groupby("instance", sort=False)
    return [
        f"{name}: the reference {reference:.10g} is far from the best cost found, {cost:.10g}; "
        "are its decimal mark and its unit right?"
        for name, reference, cost in given[["reference", "cost"]].min().itertuples()
        if reference > IMPLAUSIBLE * cost or cost > IMPLAUSIBLE * reference
    ]
