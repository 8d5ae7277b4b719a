"""Real Chromium, watched for errors and for requests."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest


@dataclass
class Visit:
    """An open page (Playwright's), its console errors, and what it asked for beyond itself."""

    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    def screenshot(self, path, full_page=True):
        self.page.screenshot(path=str(path), full_page=full_page)


@contextmanager
def open_page(target, width=1280, height=900):
    """Open a file (a Path; waits until its charts are drawn) or a URL (text)."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    url = target.resolve().as_uri() if isinstance(target, Path) else target
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        visit = Visit(browser.new_page(viewport={"width": width, "height": height}))
        visit.page.set_default_timeout(60_000)
        _watch(visit, url)
        visit.page.goto(url)
        if isinstance(target, Path):
            visit.page.wait_for_selector("body[data-ready]")
        try:
            yield visit
        finally:
            browser.close()


def _watch(visit, url):
    def on_console(message):
        if message.type == "error":
            visit.errors.append(message.text)

    def on_request(request):
        if request.url != url and not request.url.startswith(("data:", "blob:")):
            visit.requests.append(request.url)

    def on_dialog(dialog):
        visit.errors.append(f"a dialog opened: {dialog.message}")
        dialog.dismiss()

    visit.page.on("console", on_console)
    visit.page.on("pageerror", lambda error: visit.errors.append(str(error)))
    visit.page.on("request", on_request)
    visit.page.on("dialog", on_dialog)
