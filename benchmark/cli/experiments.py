"""`experiment factorial`, `ablation` and `published`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...instances import InputError
from ...instances.formats.files import write_file
from ..progress import progress_bar
from ..reports.tables import markdown, terminal
from . import options as o
from .options import Command, argument, option

app = typer.Typer(
    help="Rerun the thesis's and the manual's experiments.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Sources = Annotated[
    list[str] | None, argument("Files, folders and sets.  [default: thesis]", "[SOURCE]...")
]
Replicates = Annotated[
    int, option("Runs of each treatment on each instance.", "--replicates", "--seeds", metavar="N")
]
Folder = Annotated[
    Path | None, option("Keep the runs, the tables and the plots here.", metavar="DIR")
]
Plots = Annotated[bool, option("Draw the plots into --out.")]


@app.command(cls=Command)
def factorial(
    sources: Sources = None,
    method: Annotated[
        str, option("The method whose parameters vary.", metavar="NAME")
    ] = "aco-ils-classic",
    factor: Annotated[
        list[str] | None, option("A factor in place of the thesis's six.", metavar="NAME=LOW,HIGH")
    ] = None,
    replicates: Replicates = 4,
    responses: Annotated[
        Path | None, option("Analyse this CSV, and run nothing.", metavar="FILE")
    ] = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    jobs: o.Workers = 1,
    out: Folder = None,
    plots: Plots = True,
) -> None:
    """The 2^(6-2) design: main effects, aliases, ANOVA and recommended levels."""
    from ..experiments.factorial import factorial_experiment, read_factorial

    if responses and (sources or factor):
        raise InputError("--responses holds its own instances and factors; give it alone")
    if responses:
        o.spare_inputs([out and out / "responses.csv"], [responses])
        experiment = read_factorial(responses)
    else:
        pairs = o.settings_from(factor, "NAME=LOW,HIGH").items()
        levels: dict[str, Any] = {
            name: tuple(map(o.typed, text.split(","))) for name, text in pairs
        }
        with progress_bar() as progress:
            experiment = factorial_experiment(
                sources or "thesis",
                method,
                levels or None,
                replicates=replicates,
                time_limit=time_limit,
                iterations=iterations,
                jobs=jobs,
                out=out,
                progress=progress,
            )
    typer.echo(str(experiment), nl=False)
    if out:
        experiment.save(out, plots=plots)
    _say_where(out)


@app.command(cls=Command)
def ablation(
    sources: Sources = None,
    replicates: Replicates = 3,
    jobs: o.Workers = 1,
    out: Folder = None,
    plots: Plots = True,
) -> None:
    """ACO against ACO+ILS, beside the thesis's figures and the optima."""
    from ..experiments.ablation import ablation_experiment, ablation_table, save_ablation_plot

    with progress_bar() as progress:
        found = ablation_experiment(
            sources or "thesis", replicates=replicates, jobs=jobs, out=out, progress=progress
        )
    typer.echo(terminal([ablation_table(found)]), nl=False)
    if out:
        write_file(out / "ablation.md", markdown([ablation_table(found)]))
    if out and plots:
        save_ablation_plot(found, out / "ablation.png")
    _say_where(out)


@app.command(cls=Command)
def published(
    sources: Annotated[list[str], argument("Folders or files of public instances.", "SOURCE...")],
    methods: Annotated[list[str] | None, option("[default: aco-ils]", metavar="A,B")] = None,
    time_share: Annotated[float, option("Scale every time limit by this.", metavar="X")] = 1.0,
    jobs: o.Workers = 1,
    out: o.StoreFolder = None,
) -> None:
    """Mean gaps to the best-known costs, at the manual's limits."""
    from ..experiments.published import published_experiment

    with progress_bar() as progress:
        names = o.method_names(methods or ["aco-ils"])
        table = published_experiment(
            sources, names, time_share=time_share, jobs=jobs, out=out, progress=progress
        )
    typer.echo(terminal([table]), nl=False)


def _say_where(out: Path | None) -> None:
    typer.echo(
        f"The files are in {out}." if out else "--out DIR also writes plots and full tables.",
        err=True,
    )
