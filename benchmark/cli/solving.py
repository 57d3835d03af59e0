"""`solve` and `check`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ... import instances
from ...instances import (
    InputError,
    Instance,
    Result,
    Verdict,
    known_cost,
    load_instance,
    read_solution,
)
from ...instances.catalog.known_costs import beats
from ...instances.errors import located
from ...instances.formats.files import require_writable
from ...instances.formats.literature.vrplib_solution import require_one_depot
from ...instances.formats.plan_file import PLAN_SUFFIXES, require_plannable
from ...instances.formats.solution_file import solution_text
from .. import solving
from ..new_best import keep_if_new_best
from ..reports.maps import plot_solution, require_drawable
from ..reports.tables import amount, number
from . import options as o
from .console import output_kept_clean
from .options import argument, option
from .reading import READING, Flags, with_flags

_MOST_ROUTES_SHOWN = 60


@with_flags(READING)
def solve(
    instance: o.InstanceName,
    customers: Annotated[
        str | None, argument("The customers' table, if INSTANCE has the depots.", "[CUSTOMERS]")
    ] = None,
    method: Annotated[str, option("See `list`.", metavar="NAME")] = "aco-ils",
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: Annotated[int, option("Of a heuristic's random numbers.", metavar="N")] = 0,
    solver: Annotated[str, option("cbc, highs, scip, gurobi or cplex.", metavar="NAME")] = "cbc",
    assignments: o.Assignments = None,
    start: Annotated[Path | None, option("A solution to begin from.", metavar="FILE")] = None,
    jobs: Annotated[int, option("Cores for aco-ils and branch-price.", metavar="N")] = 1,
    as_json: Annotated[bool, option("Print the solution file.", "--json")] = False,
    out: Annotated[
        list[Path] | None,
        option(
            "A solution (.json, .sol), a plan (.xlsx, .csv, .geojson), "
            "or the model instead of solving it (.lp, .mps).",
            metavar="FILE",
        ),
    ] = None,
    plot: Annotated[
        Path | None, option("Draw the solution as .png, .svg, .pdf or .html.", metavar="FILE")
    ] = None,
    tiles: Annotated[
        str | None, option("Of an .html map's streets.  [default: OpenStreetMap]", metavar="URL")
    ] = None,
    *,
    flags: Flags,
) -> None:
    """Solve one instance."""
    if customers and "depots" in flags:
        raise InputError("give the depots' file first, or with --depots, but not both ways")
    if customers:
        instance, flags = customers, flags | {"depots": instance}
    problem, outputs = load_instance(instance, **flags), out or []
    o.spare_inputs([*outputs, plot], [instance, flags.get("matrix"), flags.get("depots")])
    _require_outputs(problem, outputs)
    if plot:
        require_drawable(problem, plot, tiles)
    models = [path for path in outputs if path.suffix.lower() in solving.MODEL_SUFFIXES]
    for path in models:
        solving.export_model(problem, path, method)
        typer.echo(f"The model is written to {path}.", err=True)
    if models and models == outputs and not (as_json or plot):
        return
    first, settings = (
        read_solution(start, problem) if start else None,
        o.typed_settings(assignments),
    )
    with output_kept_clean():
        result = solving.solve(
            problem,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            solver=solver,
            settings=settings,
            start=first,
            jobs=jobs,
            progress=True,
        )
    try:
        typer.echo(
            solution_text(result) if as_json else "\n".join(_described(problem, result)),
            nl=not as_json,
        )
    finally:  # a closed pipe must not cost the files
        keep_if_new_best(problem, result)
        _save(problem, result, outputs)
        if plot and result.solution:
            plot_solution(problem, result, plot, tiles=tiles)
    raise typer.Exit(0 if result.solution else 1)


@with_flags(READING)
def check(
    instance: o.InstanceName,
    solution: Annotated[Path, argument("A solution file.", "SOLUTION")],
    *,
    flags: Flags,
) -> None:
    """Verify a solution and its cost independently."""
    problem = load_instance(instance, **flags)
    verdict = instances.check(problem, read_solution(solution, problem))
    if verdict.ok:
        typer.echo(f"OK: feasible, cost {_cost_parts(verdict)}")
        return
    typer.echo(
        "\n".join(
            [
                f"FAILED: {len(verdict.violations)} violation(s)",
                *(f"- {v}" for v in verdict.violations),
            ]
        )
    )
    raise typer.Exit(1)


def _require_outputs(instance: Instance, outputs: list[Path]) -> None:
    for path in outputs:
        require_writable(path, (".json", ".sol", *PLAN_SUFFIXES, *solving.MODEL_SUFFIXES))
        if path.suffix.lower() == ".sol":
            with located(path):
                require_one_depot(instance)
        if path.suffix.lower() in PLAN_SUFFIXES:
            require_plannable(instance, path)


def _save(instance: Instance, result: Result, outputs: list[Path]) -> None:
    for path in outputs:
        # A run that found nothing must not replace a solution that an earlier one found.
        if path.suffix.lower() == ".json" and (result.solution or not path.exists()):
            instances.write_solution(result, path)
        elif path.suffix.lower() == ".sol" and result.solution:
            instances.write_solution(result, path, instance)
        elif path.suffix.lower() in PLAN_SUFFIXES and result.solution:
            instances.write_plan(instance, result.solution, path)
        elif path.suffix.lower() not in solving.MODEL_SUFFIXES:
            typer.echo(f"warning: there is no solution, so {path} is not written", err=True)


def _cost_parts(verdict: Verdict) -> str:
    parts = {
        "opening": verdict.opening_cost,
        "vehicles": verdict.vehicle_cost,
        "travel": verdict.travel_cost,
    }
    split = " + ".join(f"{name} {amount(cost)}" for name, cost in parts.items() if cost)
    return f"{amount(verdict.cost)} ({split})" if split else "0"


def _depot_labels(instance: Instance) -> dict[str, str]:
    """Depot 1 must not be taken for customer 1."""
    shared = {d.id for d in instance.depots} & {customer.id for customer in instance.customers}
    return {
        d.id: "depot " * bool(shared) + d.id + f" ({d.name})" * bool(d.name)
        for d in instance.depots
    }


def _described(instance: Instance, result: Result) -> Iterator[str]:
    size = f"{len(instance.depots)} depots, {len(instance.customers)} customers"
    yield f"instance  {instance.name}: {size}"
    yield f"method    {result.method}, {result.seconds:.2f} s"
    yield f"status    {result.status}" + (f" ({result.message})" if result.message else "")
    if result.solution:
        yield f"cost      {_cost_parts(instances.check(instance, result.solution))}"
    known = known_cost(instance)
    bound = result.bound if result.status != "optimal" else None
    for label, cost, kind in (
        ("bound", bound, "lower bound"),
        ("reference", known and known.cost, known and known.kind),
    ):
        if cost:
            gap = f"; gap {number(100 * (result.cost / cost - 1))} %" if result.cost else ""
            yield f"{label:<9} {amount(cost)} ({kind}{gap})"
    if known and result.cost is not None and beats(result.cost, known.cost):
        yield "new best  this cost is below the best-known one"
    routes = result.solution.routes if result.solution else ()
    depots = _depot_labels(instance)
    for route in routes[:_MOST_ROUTES_SHOWN]:
        yield f"route     {depots[route.depot]}: {', '.join(route.customers)}"
    if len(routes) > _MOST_ROUTES_SHOWN:
        yield f"and {len(routes) - _MOST_ROUTES_SHOWN} more routes, which --json and --out give"
