import io
import itertools
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imsave

from browser import NAME, PHONE, opened
from lrpbench.benchmark import plot_solution
from lrpbench.benchmark.reports.maps import picture
from lrpbench.instances import Customer, Day, Depot, Instance, Route, Solution, Vehicle
from support import FILES, serving


def test_twenty_crowded_depots_are_all_labelled_and_no_labels_overlap(monkeypatch, tmp_path):
    places = np.random.default_rng(0).normal(0, 12, (20, 2)).tolist()
    depots = [Depot(str(k), 5, 1, *place, name=f"Warehouse {k}") for k, place in enumerate(places)]
    customers = [Customer(str(k), 1, 5 * x, 5 * y) for k, (x, y) in enumerate(places[:15])]
    routes, figures = Solution([Route(c.id, [c.id]) for c in customers]), []
    monkeypatch.setattr(picture, "save_figure", lambda figure, _: figures.append(figure))
    plot_solution(Instance("t", depots, customers), routes, tmp_path / "m.png")
    figures[0].draw_without_rendering()
    labels = {
        t.get_text(): t.get_window_extent()
        for t in figures[0].axes[0].texts
        if t.get_text().startswith("W")
    }
    assert set(labels) == {depot.name for depot in depots}
    assert not any(a.overlaps(b) for a, b in itertools.combinations(labels.values(), 2))


DEPOTS = [Depot("1", 9, 1127795.8, -74.08, 4.75, name=NAME), Depot("2", 9, 7, -74.06, 4.75)]
SHOPS = [
    Customer("a", 2, -74.19, 4.63, name="Café " + NAME),
    Customer("b", 3, -74.1, 4.6, name="Cafeteria"),
    Customer("c", 1, -73.95, 4.66),
]
ROUTES = Solution([Route("1", ["a", "b"]), Route("1", ["c"])])


def drawn(folder, distance="great-circle", **options):
    instance = Instance(NAME, DEPOTS, SHOPS, distance, Vehicle(10))
    plot_solution(instance, ROUTES, folder / "m.html", **options)
    return folder / "m.html"


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


@pytest.mark.parametrize("distance", ["great-circle", "euclidean"])
def test_with_no_network_it_is_zoomed_moved_and_pointed_at(distance, tmp_path):
    with opened(drawn(tmp_path, distance)) as page:
        assert page.title().startswith(NAME) and NAME in page.inner_text(".legend")
        assert not page.is_visible("[type=checkbox]")
        one, two = page.locator(".customer").all()[:2]
        first, size = middle(one) - middle(two), one.bounding_box()["width"]
        page.mouse.move(*(place := middle(one)))
        assert f"customer a: Café {NAME}" in page.inner_text(".tip")
        page.mouse.wheel(0, -300)
        page.locator(".tip").wait_for(state="hidden")
        assert middle(one) - middle(two) == pytest.approx(2 * first, abs=2)
        assert middle(one) == pytest.approx(place, abs=2)
        assert one.bounding_box()["width"] == pytest.approx(size, abs=0.5)
        page.mouse.down()
        page.mouse.move(*(np.add(place, (60, -40))), steps=3)
        page.mouse.up()
        assert middle(one) == pytest.approx(np.add(place, (60, -40)), abs=2)
        page.get_by_text("All", exact=True).click()
        assert middle(one) == pytest.approx(place, abs=2)
        # The open depot's label is near the closed one, and must not take its tip.
        for selector, words in ((".depot", "opening cost 1,127,796"), (".closed", "closed")):
            page.hover(selector)
            assert words in page.inner_text(".tip")


def test_a_store_is_found_and_its_route_stands_out_on_a_phone(tmp_path):
    with opened(drawn(tmp_path), **PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        page.fill("[type=search]", "CAFE")
        assert "customer a" in page.inner_text(".tip") and "1 of 2" in page.inner_text(".tip")
        page.press("[type=search]", "Enter")
        assert "stop 2 of route 1" in page.inner_text(".tip")
        assert middle(page.locator(".found")) == pytest.approx(middle(page.locator("svg")), abs=2)
        assert page.locator("polyline.picked").count() == 1
        page.fill("[type=search]", "nobody")
        assert "Nothing has that name" in page.inner_text(".tip")
        page.get_by_text("All", exact=True).click()
        page.touchscreen.tap(*middle(page.locator(".customer").last))
        assert "stop 1 of route 2" in page.inner_text(".tip")


def test_without_scripts_routes_have_their_own_shades_numbers_and_directions(tmp_path):
    with opened(drawn(tmp_path), java_script_enabled=False) as page:
        lines = page.locator("polyline").all()
        assert len({line.get_attribute("stroke") for line in lines}) == 2
        assert lines[0].bounding_box()["height"] > 200
        assert page.locator(".number").all_text_contents() == ["1", "2"]
        way = middle(page.locator(".customer").first) - middle(page.locator(".depot"))
        turn = page.locator(".arrow path").first.get_attribute("transform")
        assert float(turn[7:-1]) == pytest.approx(np.degrees(np.arctan2(*way[::-1])), abs=2)


def test_one_day_is_shown_at_a_time(tmp_path):
    days = [Day("Mon", 1, {"a": 1}), Day("Tue", 1, {"b": 1, "c": 1})]
    instance = Instance(
        "t", DEPOTS, [replace(c, demand=0) for c in SHOPS], vehicle=Vehicle(1), days=days
    )
    routes = [Route("1", [name], day=day.id) for day in days for name in day.demand]
    plot_solution(instance, Solution(routes), tmp_path / "m.html")
    with opened(tmp_path / "m.html") as page:
        assert (page.inner_text(".day"), page.locator("polyline:visible").count()) == ("Tue", 2)
        page.select_option("select", "Mon")
        page.fill("[type=search]", "cafeteria")
        assert page.locator("polyline:visible").count() == 1
        assert "no delivery on this day" in page.inner_text(".tip")


def test_streets_lie_under_the_sites_that_they_show(tmp_path):
    imsave(tile := io.BytesIO(), np.ones((256, 256, 3)))
    with (
        serving(lambda _: (200, tile.getvalue(), len(tile.getvalue()))) as stub,
        opened(drawn(tmp_path, tiles=stub + "/{z}/{x}/{y}.png"), stub) as page,
    ):
        z = int(page.locator("image").first.get_attribute("href").split("/")[-3])
        north = np.arcsinh(np.tan(np.radians(4.75))) / np.pi
        x, y = 2**z * np.array([(180 - 74.08) / 360, (1 - north) / 2])
        box = page.locator(f"image[href$='/{z}/{int(x)}/{int(y)}.png']").bounding_box()
        place = box["x"] + x % 1 * box["width"], box["y"] + y % 1 * box["height"]
        assert middle(page.locator(".depot")) == pytest.approx(place, abs=1.5)
        page.uncheck("[type=checkbox]")
        assert page.locator("image").count() == 0


def test_an_address_that_is_not_of_tiles_is_refused(cli):
    words = ["solve", FILES / "no-capacity.csv", "--method", "dp", "--plot", "m.html"]
    assert "must be like" in cli(*words, "--tiles", "javascript:alert(1)").err
