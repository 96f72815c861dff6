"""Fixtures for `make browser-test`. `make test` imports this folder too, so Playwright loads only on use."""

import os
import shutil

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def find_chromium():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("CHROMIUM") or next(filter(None, found), None)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = find_chromium()
    if program is None:
        pytest.fail("Chromium is not on PATH; install it, or set CHROMIUM to its program", pytrace=False)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


class Watched:
    """A page that notes script errors, failed loads, and requests to anywhere but `home`, which it blocks."""

    def __init__(self, browser, home, width, **options):
        self.home, self.faults = home, []
        self.context = browser.new_context(viewport={"width": width, "height": 850}, has_touch=width < 1000, **options)
        self.context.set_default_timeout(60_000)
        self.context.route(lambda url: not url.startswith((home, "data:", "blob:")), self.block)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        self.page.on("console", self.note)

    def block(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def note(self, message):
        # Where JupyterLite is installed too, JupyterLab tries its kernel's extension, says so, and goes on without it.
        if message.type == "error" and "Shared module @jupyterlite/" not in message.text:
            self.faults.append(f"{message.text} {message.location['url']}")


@pytest.fixture
def watch(browser):
    """Opens pages as `watch(home, width)`. The test fails if one of them has a fault."""
    opened = []

    def open_page(home, width, **options):
        opened.append(Watched(browser, home, width, **options))
        return opened[-1].page

    yield open_page
    faults = [fault for watched in opened for fault in watched.faults]
    for watched in opened:
        watched.context.close()
    assert faults == []
