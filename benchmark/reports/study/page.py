"""A study as one HTML file."""

import base64
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ....instances.formats.plan_file import STUDY_FORMAT
from ...studies.study import Study
from ..maps.page import map_html, templates
from ..tables import Table
from . import recommended, sections, stress
from .advice import advice
from .assumptions import assumptions
from .cells import text_of
from .chart import cost_charts
from .definitions import definitions
from .wording import Wording, proof

_MOST_PRINTED_COLUMNS = 13


def page(study: Study, tiles: str | None) -> str:
    words = Wording(study)
    moving = sorted(study.scenarios, key=lambda own: own is not study.best)
    return (
        templates()
        .get_template("study/study.html")
        .render(
            study=study,
            words=words,
            advice=advice(words),
            assumptions=assumptions(words),
            sections=sections,
            recommended=recommended,
            definitions=definitions(words),
            dates=stress.dates(words),
            text_of=partial(text_of, decimals=words.decimals),
            blocks=_blocks,
            charts=[base64.b64encode(chart).decode() for chart in cost_charts(words)],
            maps=_maps(words, tiles),
            moved=[(own, recommended.moves(words, own)) for own in moving if own.moved_customers],
            format=STUDY_FORMAT,
        )
    )


def _maps(words: Wording, tiles: str | None) -> list[dict[str, Any]]:
    """A plan that several scenarios share is drawn once."""
    maps = dict[object, dict[str, Any]]()
    for own, scene in sections.scenes(words):
        if (plan := (own.result.solution, proof(own), *own.open_depots)) not in maps:
            cost = f"{words.yearly(own.cost or 0)}, {proof(own)}"
            maps[plan] = {"titles": [], "cost": cost, "html": map_html(scene, tiles)}
        maps[plan]["titles"].append(scene.title)
    return list(maps.values())


def _blocks(table: Table) -> Iterator[Table]:
    """Paper cannot scroll, so a table with a column for each of many depots comes in parts."""
    step = _MOST_PRINTED_COLUMNS - 1
    for first in range(1, max(2, len(table.header)), step):
        header, *rows = (
            [row[0], *row[first : first + step]] for row in (table.header, *table.rows)
        )
        yield replace(table, header=header, rows=rows)
