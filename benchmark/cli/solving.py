"""`solve`."""

import gc
import math
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ...instances import (
    InputError,
    Instance,
    Reference,
    Result,
    known_bound,
    known_cost,
    literature_cost,
    read_solution,
)
from ...instances.catalog.known_costs import is_new_best
from ...instances.display import counted
from ...instances.formats.solution_file import solution_text
from ...instances.user_problem import find_problem
from ...runtime.run import Run
from .. import solving
from ..certificates.files import CertificateWriter
from ..interrupts import shield
from ..reports.tables import amount, number
from ..user_methods.statements import false_claim
from . import options as o
from .console import output_kept_clean
from .options import option
from .reading import READING, Flags, files_in, load_and_tell, of_two_files, with_flags
from .saving import Outputs

_MOST_ROUTES_SHOWN = 60


@with_flags(READING)
def solve(
    instance: o.InstanceName,
    customers: o.Customers = None,
    method: Annotated[str, option("See `list`.", metavar="NAME")] = "aco-ils",
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    solver: Annotated[str, option("cbc, highs, scip, gurobi or cplex.", metavar="NAME")] = "cbc",
    assignments: o.Assignments = None,
    start: Annotated[
        Path | None, option("A solution or a plan to begin from.", metavar="FILE")
    ] = None,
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
        list[Path] | None, option("Draw the solution as .png, .svg, .pdf or .html.", metavar="FILE")
    ] = None,
    tiles: o.Tiles = None,
    checkpoint: Annotated[
        Path | None, option("Save branch-price's search here, and go on from it.", metavar="FILE")
    ] = None,
    certificate: Annotated[
        Path | None, option("Write what proves an exact search's bound, as .zip.", metavar="FILE")
    ] = None,
    scheduler: o.Scheduler = None,
    problem: o.Problem = None,
    *,
    flags: Flags,
) -> None:
    """Solve one instance."""
    instance, flags = of_two_files(instance, customers, flags)
    own, files, plots = find_problem(problem), out or [], plot or []
    loaded = load_and_tell(instance, flags | {"problem": own})
    o.spare_inputs([*files, *plots, checkpoint, certificate], [instance, *files_in(flags)])
    if checkpoint and checkpoint.resolve() in map(
        Path.resolve, filter(None, [*files, *plots, certificate])
    ):
        raise InputError(f"{checkpoint}: the checkpoint needs a file of its own")
    writer = CertificateWriter(loaded, certificate) if certificate else None
    outputs = Outputs(loaded, files, plots, tiles, own, writer)
    for path in outputs.models:
        from ..formulation import export_model

        export_model(loaded, path, method)
        typer.echo(f"The model is written to {path}.", err=True)
    if files and outputs.models == files and not (as_json or plots or writer):
        return
    first = read_solution(start, loaded) if start else None
    run, settings = (
        Run(time_limit, iterations, seed, solver, jobs, certify=writer),
        o.typed_settings(assignments),
    )
    with shield() as raise_shield:

        def on_end() -> None:
            raise_shield()
            gc.freeze()  # collections, the last at exit, would add most of a second to a large run

        with output_kept_clean():
            result = solving.solve_within(
                run, loaded, method, settings, first, True, checkpoint, own, scheduler, on_end
            )
        raise typer.Exit(outputs.deliver(result, partial(_text, loaded, result, run, as_json)))


def figure_lines(title: str, figures: Mapping[str, float]) -> Iterator[str]:
    if figures:
        yield f"{title:<9} " + ", ".join(f"{name} {value:.10g}" for name, value in figures.items())


def cost_parts(total: float, parts: Mapping[str, float]) -> str:
    split = " + ".join(f"{name} {amount(cost)}" for name, cost in parts.items() if cost)
    return f"{amount(total)} ({split})" if split else "0"


def _depot_labels(instance: Instance) -> dict[str, str]:
    """Depot 1 must not be taken for customer 1."""
    shared = {d.id for d in instance.depots} & {customer.id for customer in instance.customers}
    return {
        d.id: ("depot " if shared else "") + d.id + (f" ({d.name})" if d.name else "")
        for d in instance.depots
    }


def _text(instance: Instance, result: Result, run: Run, as_json: bool) -> str:
    if as_json:
        return solution_text(result)
    return "\n".join([*_described(instance, result, run), ""])


def _described(instance: Instance, result: Result, run: Run) -> Iterator[str]:
    sites = {"plant": instance.plants, "depot": instance.depots, "customer": instance.customers}
    size = ", ".join(counted(len(own), kind) for kind, own in sites.items() if own)
    yield f"instance  {instance.name}: {size}"
    yield from [f"problem   {result.problem}"] if result.problem else []
    yield f"method    {result.method}, {result.seconds:.2f} s"
    yield f"status    {result.status}" + (f" ({result.message})" if result.message else "")
    if result.cost is not None:
        yield f"cost      {cost_parts(result.cost, run.cost_parts)}"
    yield from figure_lines("checked", result.checked_figures)
    known = None if result.problem else known_cost(instance)
    bound = result.bound if result.status != "optimal" else None
    cited = literature_cost(instance) if known and known.kind == "best-found" else None
    unproven = not result.problem and (not known or known.kind != "optimum")
    for label, cost, kind in (
        ("bound", bound, "lower bound"),
        ("claimed", result.claimed_bound, "the method's own bound, not checked"),
        (
            "reference",
            known and known.cost,
            known and known.kind + (" by lrpbench" if cited else ""),
        ),
        ("published", cited and cited.cost, cited and cited.source),
        ("at least", known_bound(instance) if unproven else None, "the lower bound that ships"),
    ):
        if cost:
            gap = f"; gap {number(100 * (result.cost / cost - 1))} %" if result.cost else ""
            yield f"{label:<9} {amount(cost)} ({kind}{gap})"
    yield from _claims(result, known)
    if known and result.cost and is_new_best(result.cost, known.cost, instance.fingerprint):
        yield "new best  this cost is below the best-known one"
    for supply in result.supply_routes[:_MOST_ROUTES_SHOWN]:
        yield f"supply    {supply.plant}: {', '.join(supply.depots)}"
    routes = result.routes
    depots = _depot_labels(instance)
    for route in routes[:_MOST_ROUTES_SHOWN]:
        kind = f" by {route.vehicle_type}" if route.vehicle_type else ""
        depot = depots.get(route.depot, route.depot)
        yield f"route     {depot}{kind}{f' on {route.day}' * bool(route.day)}: {route.text}"
    if len(routes) > _MOST_ROUTES_SHOWN:
        yield f"and {len(routes) - _MOST_ROUTES_SHOWN} more routes, which --json and --out give"


def _claims(result: Result, known: Reference | None) -> Iterator[str]:
    if result.claimed_status:
        yield f"claimed   {result.claimed_status} (not checked)"
    yield from figure_lines("figures", result.figures)
    costs = result.cost, known.cost if known and known.kind != "published" else None
    cheapest = min((cost for cost in costs if cost is not None), default=math.nan)
    if alert := false_claim(result.claimed_status, result.claimed_bound, cheapest):
        yield f"ALERT     {result.method} {alert}"
