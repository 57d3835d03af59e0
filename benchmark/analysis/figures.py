"""The further figures of runs: those that a problem has checked, and those that a method claims."""

import json

import pandas as pd

KINDS = {"checked": "checked_figures", "claimed": "figures"}  # each with its column of results


def figures_of(results: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A column for each name, and a row for each run that has any."""
    texts = results[KINDS[kind]]
    texts = texts[texts != "{}"]
    return pd.DataFrame(list(map(json.loads, texts)), texts.index, dtype=float)


def figure_means(results: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Over the seeds, by instance and method."""
    figures = figures_of(results := results.reset_index(drop=True), kind)
    runs = results.loc[figures.index]
    return figures.groupby([runs["instance"], runs["method"]], sort=False).mean()


def heading(name: str, kind: str) -> str:
    return f"{name} ({kind})"


def with_figures(summary: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The summary of these results, with each figure's mean under its `heading`."""
    for kind in KINDS:
        means = figure_means(results, kind)
        if len(means):
            means.columns = [heading(name, kind) for name in means]
            summary = summary.join(means, on=["instance", "method"])
    return summary
