"""The factorial experiment: which parameters matter, and which level of each is better."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from ...instances import InputError
from ...instances.catalog.sources import Source
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike, write_file
from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.records import read_records
from ...instances.values.arrays import Ints
from ...instances.values.validation import whole
from ..benchmarking import run_campaign
from ..campaigns.campaign import Campaign, Variant
from ..progress import Progress
from ..reports.tables import Table, amount, markdown, number, p_value, terminal
from ..user_methods import MethodSpec, find_method
from .design import MOST_FACTORS, SIGNIFICANCE, Analysis, analyse, treatments

Levels = Mapping[str, tuple[Any, Any]]
THESIS_FACTORS: Levels = {
    "q0": (0.1, 0.9),
    "exponent": (1, 3),
    "iterations": (2, 5),
    "ants": (2, 5),
    "ils_iterations": (2, 5),
    "evaporation": (0.1, 0.9),
}
_SIGNS = {"-": -1, "\u2212": -1, "-1": -1, "+": 1, "+1": 1, "1": 1}
_BOOKKEEPING = ("treatment", "replicate", "run", "seed")


@dataclass(frozen=True)
class Factorial:
    """`responses` has a column of costs for each instance, and `signs` a row per response."""

    levels: Levels
    signs: Ints
    responses: pd.DataFrame

    @property
    def analyses(self) -> dict[str, Analysis]:
        """Each instance's own; with several, then that of their costs in percent of their means."""
        columns = {name: costs.to_numpy(float) for name, costs in self.responses.items()}
        if len(columns) > 1:
            relative = [100 * costs / (costs.mean() or 1) for costs in columns.values()]
            columns["all instances (% of mean cost)"] = np.mean(relative, axis=0)
        return {name: analyse(self.signs, costs) for name, costs in columns.items()}

    @property
    def effects(self) -> pd.DataFrame:
        """Main effects, factors × instances: mean cost at the high level less at the low."""
        count = len(self.levels)
        found = {name: a.terms["effect"][:count].tolist() for name, a in self.analyses.items()}
        return pd.DataFrame(found, index=list(self.levels))

    @property
    def recommended(self) -> dict[str, Any]:
        overall = self.effects.iloc[:, -1]
        return {name: pair[int(overall[name] < 0)] for name, pair in self.levels.items()}

    def __str__(self) -> str:
        *_, (name, overall) = self.analyses.items()
        anova = _anova_table(name, overall)
        return terminal([self._effect_table(), anova, self._level_table(overall)])

    def save(self, folder: PathLike, *, plots: bool = True) -> None:
        """Write the responses, every instance's ANOVA and the plots into a folder."""
        header = [*self.levels, *self.responses]
        rows = np.hstack([np.where(self.signs > 0, 1.0, -1.0), self.responses]).tolist()
        write_file(Path(folder, "responses.csv"), csv_text([header, *rows]))
        *_, overall = (analyses := self.analyses).values()
        anovas = [_anova_table(name, analysis) for name, analysis in analyses.items()]
        tables = [self._effect_table(), self._level_table(overall), *anovas]
        write_file(Path(folder, "factorial.md"), markdown(tables))
        if plots:
            from .factorial_plots import save_plots

            save_plots(self.levels, analyses, Path(folder))

    def _effect_table(self) -> Table:
        def cells(analysis: Analysis) -> list[str]:
            main = analysis.terms.iloc[: len(self.levels)].itertuples()
            return [amount(t.effect) + ("*" if t.p < SIGNIFICANCE else " ") for t in main]

        header = ["instance", "mean", *map("{} {}".format, ascii_uppercase, self.levels)]
        rows = [[name, amount(a.mean), *cells(a)] for name, a in self.analyses.items()]
        note = f"The mean cost at the high level less that at the low one. * p < {SIGNIFICANCE}."
        return Table("Main effects", header, rows, [note])

    def _level_table(self, overall: Analysis) -> Table:
        advised, significant = self.recommended, overall.terms["p"] < SIGNIFICANCE
        rows = [
            [name, *map(str, (*pair, advised[name])), "yes" if significant[k] else "no"]
            for k, (name, pair) in enumerate(self.levels.items())
        ]
        header = ["factor", "low", "high", "recommended", "significant"]
        return Table("Recommended levels", header, rows)


def factorial_experiment(
    sources: Source | Sequence[Source] = "thesis",
    method: MethodSpec = "aco-ils-classic",
    factors: Levels | None = None,
    *,
    replicates: int = 4,
    time_limit: float | None = None,
    iterations: int | None = None,
    jobs: int = 1,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Factorial:
    """Run the design. `factors` maps parameters to their two levels; by default the thesis's."""
    levels = _checked(factors, method, iterations)
    design = treatments(len(levels))
    whole(replicates, "replicates", 1, 10_000)
    # Treatments that shared seeds would not be the independent runs that the ANOVA assumes.
    variants = [
        Variant(
            method,
            label=f"treatment {k + 1}",
            seeds=range(k, replicates * len(design), len(design)),
            settings={n: p[int(s > 0)] for (n, p), s in zip(levels.items(), signs, strict=True)},
        )
        for k, signs in enumerate(design)
    ]
    campaign = Campaign(sources, variants, time_limit=time_limit, iterations=iterations)
    results = run_campaign(campaign, out=out, jobs=jobs, progress=progress)
    for run in results[results["cost"].isna()].itertuples():
        raise InputError(
            f"{run.instance}, {run.method}: no cost to analyse ({run.status}: {run.message})"
        )
    results["treatment"] = results["method"].str.split().str[1].astype(int) - 1
    costs = results.pivot(index=["treatment", "seed"], columns="instance", values="cost")
    signs = design[costs.index.get_level_values("treatment")]
    return Factorial(levels, signs, costs[results["instance"].unique()].reset_index(drop=True))


def read_factorial(path: PathLike) -> Factorial:
    """Responses from a CSV file. Columns of + and - (or 1 and -1) are factors; others, costs."""
    with located(path):
        records = read_records(Path(path))
        columns = [name for name in records[0].cells if name.lower() not in _BOOKKEEPING]
        factors = [c for c in columns if any(_SIGNS.get(row.text(c)) == -1 for row in records)]
        responses = [name for name in columns if name not in factors]
        if not 1 <= len(factors) <= MOST_FACTORS or not responses:
            raise InputError(
                f"1 to {MOST_FACTORS} columns of + and -, and one or more of costs, are needed"
            )
        signs, costs = [], []
        for row in records:
            with located(row.place):
                for name in (name for name in factors if row.text(name) not in _SIGNS):
                    raise InputError(
                        f"the level of {brief(name)} must be + or -, not {brief(row.text(name))}"
                    )
                signs.append([_SIGNS[row.text(name)] for name in factors])
                costs.append([row.number(name, signed=True) for name in responses])
        levels = dict.fromkeys(factors, ("low", "high"))
        experiment = Factorial(levels, np.array(signs), pd.DataFrame(costs, columns=responses))
        _ = experiment.analyses  # an unbalanced design is this file's fault
    return experiment


def _checked(factors: Levels | None, spec: MethodSpec, iterations: int | None) -> Levels:
    method = find_method(spec)
    if factors is None and method.name not in ("aco", "aco-ils-classic"):
        raise InputError(f"the thesis's factors are not those of {method.name}; give your own")
    levels = factors or {name: v for name, v in THESIS_FACTORS.items() if method.accepts(name)}
    for name, pair in levels.items():
        with located(f"factor {brief(name)}"):
            settings = [method.settings({name: level}) for level in pair] if len(pair) == 2 else []
            if not settings or settings[0] == settings[1]:
                raise InputError("a factor needs two different levels")
            if name == "iterations" and iterations is not None:
                raise InputError("an iteration limit would override it")
    return levels


def _anova_table(name: str, analysis: Analysis) -> Table:
    rows = [
        [
            t.term,
            amount(t.effect),
            amount(t.sum_of_squares),
            f"{t.df:.0f}",
            number(t.F),
            p_value(t.p),
        ]
        for t in analysis.terms.itertuples()
    ]
    note = f"Terms joined by = are aliased. The error is estimated from {analysis.error_source}."
    header = ["term", "effect", "sum of squares", "df", "F", "p"]
    return Table(f"ANOVA, {name}", header, rows, [note])
