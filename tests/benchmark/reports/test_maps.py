import io
import itertools
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imsave

from browser import NAME, opened
from lrpbench.benchmark import plot_solution
from lrpbench.benchmark.reports.maps import picture
from lrpbench.instances import Customer, Depot, Instance, Route, Solution, Vehicle
from support import FILES, serving


def test_twenty_crowded_depots_are_all_labelled_and_no_labels_overlap(monkeypatch, tmp_path):
    places = np.random.default_rng(0).normal(0, 12, (20, 2)).tolist()
    depots = [Depot(str(k), 5, 1, *place, name=f"Warehouse {k}") for k, place in enumerate(places)]
    customers = [Customer(str(k), 1, 5 * x, 5 * y) for k, (x, y) in enumerate(places[:15])]
    routes, figures = Solution([Route(c.id, [c.id]) for c in customers]), []
    monkeypatch.setattr(picture, "save_figure", lambda figure, _: figures.append(figure))
    plot_solution(Instance("t", depots, customers), routes, tmp_path / "m.png")
    figures[0].draw_without_rendering()
    labels = {t.get_text(): t.get_window_extent() for t in figures[0].axes[0].texts if t.get_text()}
    assert set(labels) == {depot.name for depot in depots}
    assert not any(a.overlaps(b) for a, b in itertools.combinations(labels.values(), 2))


@pytest.mark.parametrize("distance", ["great-circle", "euclidean"])
def test_the_map_in_a_browser(distance, tmp_path):
    depots = [Depot("1", 9, 5, -74.08, 4.75, name=NAME), Depot("2", 9, 7, -74.0, 4.54)]
    customers = [Customer("1", 2, -74.19, 4.63, name=NAME), Customer("2", 3, -74.1, 4.6)]
    instance, tile = Instance(NAME, depots, customers, distance, Vehicle(10)), io.BytesIO()
    imsave(tile, np.ones((256, 256, 3)))
    with serving(lambda _: (200, tile.getvalue(), len(tile.getvalue()))) as stub:
        tiles = stub + "/{z}/{x}/{y}.png"
        plot_solution(
            instance, Solution([Route("1", ["1", "2"])]), tmp_path / "m.html", tiles=tiles
        )
        with opened(tmp_path / "m.html", stub) as page:
            if instance.geographic:
                page.wait_for_selector(".leaflet-tile-loaded")
            assert page.title().startswith(NAME) and page.locator("img[src=x]").count() == 0
            assert NAME in page.inner_text(".legend") and page.locator("#plain").count() == 0
            window = {"x": 0, "y": 0, **page.viewport_size}
            assert page.locator(".folium-map").bounding_box() == window
            assert sorted(page.locator(".depot b").all_inner_texts()) == ["2", NAME]
            for selector, words in (
                (".depot:not(.closed)", f"depot 1: {NAME}"),
                (".depot.closed", "closed"),
                ("path >> nth=1", f"customer 1: {NAME}"),
            ):
                page.hover(selector)
                page.locator(".leaflet-tooltip").filter(has_text=words).wait_for()
            page.locator("path").first.dispatch_event("mouseover")
            page.locator(".leaflet-tooltip").filter(has_text="load 5 (50 % full)").wait_for()


def test_without_leaflet_the_network_is_still_drawn(tmp_path):
    depots = [Depot("1", 9, 5, -74.08, 4.75, name=NAME), Depot("2", 9, 7, -74.0, 4.54)]
    instance = Instance("t", depots, [Customer("1", 2, -74.19, 4.63, name=NAME)], "great-circle")
    plot_solution(instance, Solution([Route("1", ["1"])]), tmp_path / "m.html")
    with opened(tmp_path / "m.html", leaflet=False) as page:
        shapes = [page.locator(f"svg {shape}") for shape in ("rect", "circle", "polyline")]
        assert [shape.count() for shape in shapes] == [2, 1, 1]
        assert shapes[2].bounding_box()["height"] > 200 and page.is_visible(".legend")
        assert NAME in shapes[1].text_content()


def test_the_streets_are_openstreetmaps_unless_others_are_named(cli):
    words = ["solve", FILES / "no-capacity.csv", "--method", "dp", "--plot", "m.html"]
    assert cli(*words).status == 0 and "tile.openstreetmap.org" in Path("m.html").read_text()
    assert "must be like" in cli(*words, "--tiles", "javascript:alert(1)").err
