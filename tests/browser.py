"""Pages in a real browser."""

import contextlib
import shutil
from pathlib import Path

import pytest

LEAFLET = Path("/usr/share/javascript/leaflet")
NAME = "<img src=x onerror=alert(1)>`${alert(2)}`{{7*7}}</script>\\ '\"ñ東"


@contextlib.contextmanager
def opened(path, allowed="file:", leaflet=True):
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
            return route.fulfill(path=found) if leaflet else route.abort()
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
