import contextlib
import io
import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imsave

from lrpbench.benchmark import plot_solution
from lrpbench.benchmark.reports.maps import picture
from lrpbench.instances import Customer, Depot, Instance, Route, Solution, Vehicle
from support import FILES, serving

LEAFLET = Path("/usr/share/javascript/leaflet")
NAME = "<img src=x onerror=alert(1)>`${alert(2)}`{{7*7}}</script>\\ '\"ñ東"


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


@contextlib.contextmanager
def opened(path, allowed):
    """In a browser that gets Leaflet from this machine, and reaches nothing but `allowed`."""
    playwright, program = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    if not program or not LEAFLET.is_dir():
        pytest.skip("chromium or libjs-leaflet is not installed")
    faults = []

    def answer(route):
        url, name = route.request.url, route.request.url.rpartition("/")[2]
        if url.startswith(("file:", allowed)):
            return route.continue_()
        if found := next(LEAFLET.rglob(name), None):
            return route.fulfill(path=found)
        faults.append(url)
        return route.abort()

    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page()
        page.route("**/*", answer)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        yield page
    assert not faults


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


def test_the_streets_are_openstreetmaps_unless_others_are_named(cli):
    words = ["solve", FILES / "no-capacity.csv", "--method", "dp", "--plot", "m.html"]
    assert cli(*words).status == 0 and "tile.openstreetmap.org" in Path("m.html").read_text()
    assert "must be like" in cli(*words, "--tiles", "javascript:alert(1)").err
