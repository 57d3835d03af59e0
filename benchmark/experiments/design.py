"""Two-level factorial designs, and the analysis of their responses."""

import math
from dataclasses import dataclass
from itertools import combinations, product
from string import ascii_uppercase

import numpy as np
import pandas as pd
from scipy import stats

from ...instances import InputError
from ...instances.values.arrays import Floats, Ints

# Fractions of resolution IV or more: each further factor is the product of these base factors.
_GENERATORS = {
    5: ["ABCD"],
    6: ["ABC", "BCD"],
    7: ["ABC", "BCD", "ACD"],
    8: ["BCD", "ACD", "ABC", "ABD"],
}
MOST_FACTORS = max(_GENERATORS)
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Analysis:
    """`terms` has a row for each set of aliased effects, and then one for the error.

    `margin` is the size from which an effect is significant.
    """

    terms: pd.DataFrame
    mean: float
    margin: float
    error_source: str


def treatments(factors: int) -> Ints:
    """A row of -1 and 1 for each treatment, in standard order: all of them, or 16."""
    if not 1 <= factors <= MOST_FACTORS:
        raise InputError(f"a design takes 1 to {MOST_FACTORS} factors, not {factors}")
    base = np.array(list(product((-1, 1), repeat=min(factors, 4))))[:, ::-1]
    further = [_column(base, word) for word in _GENERATORS.get(factors, [])]
    return np.column_stack([base, *further])


def analyse(signs: Ints, responses: Floats) -> Analysis:
    """A row of `signs` for each response; equal rows are replicates."""
    count, groups = len(responses), _aliased_terms(signs)
    effects = np.array([2 * responses @ _column(signs, words[0]) / count for words in groups])
    terms = pd.DataFrame({"term": [" = ".join(words) for words in groups], "effect": effects})
    terms = terms.assign(sum_of_squares=count * effects**2 / 4, df=1)
    replicated = count > len(np.unique(signs, axis=0))
    # Without replicates, the interactions have to stand in for the error.
    tested = terms if replicated else terms.iloc[: signs.shape[1]]
    freedom = count - 1 - len(tested)
    error = max(
        0.0, float(((responses - responses.mean()) ** 2).sum() - tested["sum_of_squares"].sum())
    )
    variance = error / freedom if freedom and error > 1e-20 * (responses**2).sum() else math.nan
    terms["F"] = tested["sum_of_squares"] / variance
    terms["p"] = stats.f.sf(terms["F"], 1, max(1, freedom))
    terms.loc[len(terms)] = {"term": "error", "sum_of_squares": error, "df": freedom}
    margin = stats.t.ppf(1 - SIGNIFICANCE / 2, max(1, freedom)) * 2 * math.sqrt(variance / count)
    source = "replicates" if replicated else "pooled interactions"
    return Analysis(terms, float(responses.mean()), float(margin), source)


def _column(signs: Ints, word: str) -> Ints:
    return np.asarray(signs[:, [ascii_uppercase.index(letter) for letter in word]].prod(axis=1))


def _aliased_terms(signs: Ints) -> list[list[str]]:
    """Effects that share a column, each group with its shortest words only. Main effects first."""
    letters = ascii_uppercase[: signs.shape[1]]
    groups: dict[bytes, list[str]] = {}
    for word in (
        "".join(c) for size in range(1, len(letters) + 1) for c in combinations(letters, size)
    ):
        column = _column(signs, word)
        if abs(column.sum()) not in (0, len(column)) or (len(word) <= 2 and column.sum()):
            raise InputError(
                f"the design is not balanced in {word}: each treatment of a regular two-level "
                "design must appear equally often"
            )
        if not column.sum():
            words = groups.setdefault((column * column[0]).tobytes(), [])
            if not words or len(word) <= max(2, len(words[0])):
                words.append(word)
    return list(groups.values())
