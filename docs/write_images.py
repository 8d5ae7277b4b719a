"""Remake the pictures of the README and the tutorial: `python docs/write_images.py`.

It runs the demo, unless given the folder of one. It needs Chromium.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

IMAGES = Path(__file__).parent / "images"
PEAKSIFT = [sys.executable, "-m", "peaksift"]
NAMED, FAINT = "222.0973", "176.0261 78"  # the tutorial's two features
WIDTH, MARGIN = 1200, 8


def between(page: Page, first: str, after: str, name: str) -> None:
    """A picture from the top of one element to the top of another."""
    top, bottom = (
        page.locator(selector).first.evaluate("e => e.getBoundingClientRect().top + scrollY")
        for selector in (first, after)
    )
    clip = {"x": 0, "y": top - MARGIN, "width": WIDTH, "height": bottom - top + MARGIN}
    page.screenshot(path=IMAGES / f"{name}.png", full_page=True, clip=clip)


def report_pictures(page: Page, results: Path) -> None:
    page.goto((results / "report.html").resolve().as_uri())
    page.wait_for_selector("body[data-ready]")
    between(page, "#part-1", "#part-1 ~ .table + *", "summary")
    between(page, "#part-4", "h3:text('How large')", "groups")
    page.fill("#explorer-search", NAMED)
    page.wait_for_selector(f"#explorer-title:has-text('{NAMED}')")
    between(page, "#explorer", "#explorer-feature table", "report")


def review_picture(page: Page, results: Path) -> None:
    words = [*PEAKSIFT, "review", str(results), "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_selector("body[data-view]:not([data-busy])")
            page.fill("#search", FAINT)
            page.keyboard.press("Enter")
            page.wait_for_selector(f"#title:has-text('{FAINT[:6]}')")
            page.wait_for_selector("body[data-view]:not([data-busy])")
            page.screenshot(path=IMAGES / "review.png")
        finally:
            server.kill()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        results = Path(sys.argv[1] if sys.argv[1:] else scratch)
        if not sys.argv[1:]:
            subprocess.run([*PEAKSIFT, "demo", "-o", scratch], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 760})
        page.set_default_timeout(300_000)  # milliseconds; a first run compiles its kernels
        report_pictures(page, results)
        review_picture(page, results)


if __name__ == "__main__":
    main()
