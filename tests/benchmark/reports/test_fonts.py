import warnings
from dataclasses import replace

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.image import imread
from scipy.ndimage import binary_erosion

from lrpbench.benchmark.reports.drawing import fonts
from lrpbench.instances import write_instance
from support import single_depot

NAME = "東京"


def write_font(path):
    """Each character is a black bar, twice as wide as it is high."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 1000), (2000, 1000), (2000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder, glyphs = FontBuilder(1000), {".notdef": TTGlyphPen(None).glyph(), "bar": pen.glyph()}
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, NAME), "bar"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (2000, 0)))
    builder.setupHorizontalHeader(ascent=1000, descent=0)
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular", "psName": "Bars"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.fixture
def draw(cli, monkeypatch, tmp_path):
    """With just these fonts installed: what is said, and whether the picture has a black bar."""

    def run(*installed):
        monkeypatch.setattr(fonts, "_installed", lambda: [str(path) for path in installed])
        fonts._family_with.cache_clear()
        fonts.warn_of_boxes.cache_clear()
        line = single_depot()
        write_instance(replace(line, depots=[replace(line.depots[0], name=NAME)]), "x.json")
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Glyph")
            reply = cli("solve", "x.json", "--method", "dp", "--plot", "a.png", "--plot", "a.pdf")
        assert reply.status == 0, reply.err
        black = (imread(tmp_path / "a.png")[..., :3] < 0.1).all(axis=2)
        return reply.err, bool(binary_erosion(black, np.ones((12, 50))).any())

    yield run
    fonts._family_with.cache_clear()


def test_an_installed_font_is_found_even_if_matplotlib_has_not_listed_it(draw, tmp_path):
    write_font(tmp_path / "bars.ttf")
    (tmp_path / "broken.ttf").write_text("no font")
    assert draw(tmp_path / "broken.ttf", tmp_path / "bars.ttf") == ("", True)


def test_without_one_there_is_one_clear_warning(draw):
    said, has_bar = draw()
    assert said.startswith("warning: no installed font has the character(s) 京 東, so")
    assert said.count("\n") == 1 and not has_bar
