"""Pages in a real browser."""

import contextlib
import shutil

import pytest

NAME = "<img src=x onerror=alert(1)>`${alert(2)}`{{7*7}}</script>\\ '\"ñ東"
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}


@contextlib.contextmanager
def opened(path, allowed="file:", **device):
    """In a browser that reaches nothing but `allowed`. Any other request fails the test."""
    playwright, program = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    if not program:
        pytest.skip("chromium is not installed")
    faults = []

    def answer(route):
        if route.request.url.startswith(("file:", allowed)):
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page(**device)
        page.route("**/*", answer)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        yield page
    assert not faults
