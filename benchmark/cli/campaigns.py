"""`bench`, `report` and `regress`."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ...instances import InputError
from ...instances.formats.options_file import overlaid, with_file
from ..benchmarking import campaign_results
from ..campaigns.campaign import Campaign, with_settings
from ..campaigns.campaign_file import read_campaign
from ..campaigns.store import FILE_NAME
from ..progress import progress_bar
from . import options as o
from .console import print_result
from .options import argument, option
from .reading import READING, Flags, with_flags

StoreArgument = Annotated[
    Path, argument("A folder written by `bench --out`, or an archive.", "DIR")
]


@with_flags(READING)
def bench(
    sources: Annotated[
        list[str],
        argument("Files, folders and shipped sets, or one campaign's .toml file.", "SOURCE..."),
    ],
    methods: Annotated[
        list[str] | None,
        option(
            "Names, module:function or exec:COMMAND.  [default: aco-ils]",
            "--methods",
            "--method",
            metavar="A,B",
        ),
    ] = None,
    seeds: Annotated[
        int | None, option("Runs of each heuristic.  [default: 1]", metavar="N")
    ] = None,
    time_limit: o.TimeLimit = None,
    time_per_customer: o.TimePerCustomer = None,
    iterations: o.Iterations = None,
    solver: Annotated[
        str | None, option("Of milp and milp-tight.  [default: cbc]", metavar="NAME")
    ] = None,
    assignments: o.Assignments = None,
    jobs: o.Workers = 1,
    out: o.StoreFolder = None,
    scheduler: o.Scheduler = None,
    timeout: Annotated[
        float | None, option("Kill a run that hangs for this long.", metavar="S")
    ] = None,
    references: Annotated[
        str | None,
        option(
            "A CSV of costs by name; or `literature`, for the papers' without our records.",
            metavar="FILE",
        ),
    ] = None,
    retry_errors: Annotated[
        bool, option("Run again what ended in an error.", "--retry-errors")
    ] = False,
    strict: Annotated[bool, option("Exit with status 1 if any run failed.", "--strict")] = False,
    problem: o.Problem = None,
    *,
    flags: Flags,
) -> None:
    """Run instances × methods × seeds, and compare the results."""
    given: dict[str, Any] = {
        name: value
        for name, value in locals().items()
        if name in Campaign.__dataclass_fields__ and value is not None
    }
    given |= {"methods": o.method_names(methods)} if methods else {}
    if any(source.lower().endswith(".toml") for source in sources):
        if len(given.pop("sources")) > 1:
            raise InputError("a campaign's file names its own sources; give it alone")
        times = "time_limit", "time_per_customer"  # either flag replaces both keys
        cleared: Flags = dict.fromkeys(times) if given.keys() & times else {}
        campaign = replace(read_campaign(sources[0]), **cleared | given)
    else:
        campaign = Campaign(**given)
    campaign = replace(campaign, reading=overlaid(with_file(campaign.reading), flags))
    campaign = with_settings(campaign, o.typed_settings(assignments))
    with resumable(out), contextlib.ExitStack() as until_shown:
        with progress_bar() as progress:
            made = campaign_results(campaign, out, jobs, scheduler, retry_errors, progress)
            results = until_shown.enter_context(made)
        from ..analysis.summaries import FAILED
        from ..reports.contents import brief_tables
        from ..reports.tables import terminal

        if print_result(terminal(brief_tables(results))):
            raise typer.Exit(1)
    sound_alerts(results)
    if strict and (failed := results["status"].isin(FAILED).sum()):
        typer.echo(f"{failed} of {len(results)} run(s) failed.", err=True)
        raise typer.Exit(1)


def report(
    folder: StoreArgument,
    format: Annotated[
        str | None,
        option(
            "terminal, markdown, latex, csv, xlsx or html; else by the name of --out.",
            metavar="NAME",
        ),
    ] = None,
    out: Annotated[Path | None, option("Write the report here.", metavar="FILE")] = None,
    plots: Annotated[
        Path | None, option("Also write the plots here, with their data.", metavar="DIR")
    ] = None,
    layout: Annotated[
        str | None,
        option("long, or wide: the methods side by side.  [default: long]", metavar="NAME"),
    ] = None,
    methods: Annotated[
        list[str] | None, option("Only these, in this order.", "--methods", metavar="A,B")
    ] = None,
    literature: Annotated[
        Path | None, option("Other papers' figures, for the wide table.", metavar="FILE")
    ] = None,
    decimal: o.DecimalMark = None,
    columns: Annotated[
        list[str] | None,
        option(
            "Any of best, mean, sd, gap, best-gap, bound, time, cpu and primal-integral, "
            "and any figure of the runs.",
            metavar="A,B",
        ),
    ] = None,
    control: Annotated[
        str | None, option("Compare each method with this one.", metavar="METHOD")
    ] = None,
    tables_only: Annotated[
        bool, option("Leave out all else; in LaTeX, give floats for a paper.", "--tables-only")
    ] = False,
    target_gap: Annotated[
        list[float] | None,
        option("For the plot of the time to a target.  [default: 0, 1 and 5]", metavar="PERCENT"),
    ] = None,
    problem: o.Problem = None,
) -> None:
    """Make tables, tests and plots from stored runs."""
    from ..analysis.results import load_results
    from ..analysis.side_by_side import chosen_runs
    from ..reports import formats

    o.spare_inputs([out], [folder, folder / FILE_NAME, literature])
    results = load_results(folder, problem)
    stored = {*results["method"], *results["label"]}
    names = o.labels(methods or [], stored)
    choices: Flags = {"layout": layout, "methods": names, "literature": literature}
    choices |= {"decimal": decimal, "columns": columns or (), "control": control}
    choices |= {"tables_only": tables_only}
    if out:
        formats.write_report(results, out, format, **choices)
    else:
        typer.echo(formats.report(results, format or "terminal", **choices), nl=False)
    if plots:
        own = [name for name in names if name in stored]
        shown = chosen_runs(results, own) if own else results
        formats.write_plots(shown, plots, target_gaps=target_gap or ())
    sound_alerts(results)


def regress(
    folder: StoreArgument,
    baseline: Annotated[
        Path | None,
        option("A store's folder, or a CSV file. By default, the costs that ship.", metavar="PATH"),
    ] = None,
    tolerance: Annotated[float, option("The rise of cost that passes.", metavar="PERCENT")] = 0.0,
    mean: Annotated[bool, option("Compare means over seeds, not single runs.", "--mean")] = False,
    save_baseline: Annotated[
        Path | None, option("Write these runs as a baseline CSV, unless they fail.", metavar="FILE")
    ] = None,
    significance: Annotated[
        float | None,
        option("Fail only on a rise beyond chance at this level, such as 0.05.", metavar="P"),
    ] = None,
    decimal: o.DecimalMark = None,
    problem: o.Problem = None,
) -> None:
    """Fail if runs are worse than a baseline's, or missing."""
    from ..gate import regression
    from ..gate.baseline import save_baseline as save

    o.spare_inputs([save_baseline], [folder, folder / FILE_NAME])
    if baseline or not save_baseline:
        comparison = regression.regress(
            folder,
            baseline,
            tolerance=tolerance,
            mean=mean,
            significance=significance,
            decimal=decimal,
            problem=problem,
        )
        for warning in comparison.warnings:
            typer.echo(f"warning: {warning}", err=True)
        typer.echo(str(comparison))
        if not comparison.ok:
            raise typer.Exit(1)
    if save_baseline:
        save(folder, save_baseline, problem=problem)


@contextlib.contextmanager
def resumable(out: Path | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        kept = f"The finished runs are in {out}; the same command goes on."
        typer.echo(
            f"Interrupted. {kept if out else 'With --out, the same command would go on.'}", err=True
        )
        raise typer.Exit(130) from None


def sound_alerts(results: Any) -> None:
    from ..analysis.results import alerts

    for line in alerts(results):
        typer.secho(f"ALERT {line}", fg="red", bold=True, err=True)
