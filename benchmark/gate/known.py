"""The optima, bounds and best-known costs that ship, as the gate uses them."""

from collections.abc import Iterator

from ...instances import InputError
from ...instances.catalog.known_costs import known_bounds, known_costs, reaches
from ..analysis.contradictions import SAME
from .baseline import GatedRun


def at_known_costs(runs: list[GatedRun]) -> list[GatedRun]:
    """A baseline in which each run has its instance's known cost."""
    baseline = []
    for run in runs:
        if not run.problem and (known := known_costs().get(run.fingerprint)):
            # A known cost may be rounded, and a run that reaches it is no worse.
            cost = (
                run.cost if run.cost is not None and reaches(run.cost, known.cost) else known.cost
            )
            status = "optimal" if run.status == "optimal" else "feasible"
            baseline.append(run._replace(status=status, cost=cost))
    if not baseline:
        raise InputError(
            "no cost ships for these instances, so give --baseline to compare with, or "
            "--save-baseline to make one"
        )
    return baseline


def against_proofs(runs: list[GatedRun]) -> Iterator[str]:
    for run in runs:
        bound, known = known_bounds().get(run.fingerprint), known_costs().get(run.fingerprint)
        if run.cost is None or bound is None or run.problem:
            continue
        if run.cost < bound * (1 - SAME):
            yield f"{run}: costs {run.cost:.10g}, below the proven bound {bound:.10g}"
        called = known and known.kind != "published" and run.status == "optimal"
        if known and called and run.cost > known.cost * (1 + SAME):
            what = "the optimum is" if known.kind == "optimum" else "a solution costs"
            yield f"{run}: calls {run.cost:.10g} optimal, but {what} {known.cost:.10g}"
