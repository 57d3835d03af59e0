"""A study as one HTML file."""

import base64
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import jinja2

from ....instances.formats.plan_file import STUDY_FORMAT
from ...studies.study import Study
from ..maps.drawing import STYLE, Drawing, legend
from . import sections
from .assumptions import assumptions
from .chart import cost_chart
from .wording import Wording, proof

_STREETS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def page(study: Study, tiles: str | None) -> str:
    words, source = Wording(study), Path(__file__).with_name("study.html").read_text("utf-8")
    maps, first = [], dict[object, str]()
    for own, scene in sections.scenes(words):
        # A plan that several scenarios share is drawn once.
        same = first.setdefault((own.result.solution, proof(own), *own.open_depots), scene.title)
        drawn = (
            {}
            if same != scene.title
            else {"svg": Drawing(scene).svg(tiles or _STREETS), "legend": legend(scene)}
        )
        cost = f"{words.money(own.cost or 0)}{words.period}, {proof(own)}"
        maps.append({"title": scene.title, "cost": cost, "same": same} | drawn)
    moved = [sections.moves(words, own) for own in study.scenarios if own.moved_customers]
    chart = cost_chart(words)
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(
        study=study,
        words=words,
        assumptions=assumptions(words),
        sections=sections,
        text_of=partial(sections.text_of, decimals=words.decimals),
        chart=chart and base64.b64encode(chart).decode(),
        maps=maps,
        moved=moved,
        map_style=STYLE,
        credit=f"Tiles from {urlsplit(tiles).hostname}"
        if tiles
        else "© OpenStreetMap contributors",
        format=STUDY_FORMAT,
    )
