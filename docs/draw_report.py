"""Photograph the top of a report for the README, with one of its governing checks selected. It needs Chromium.

loadpath check workbench --report workbench.html
python docs/draw_report.py workbench.html deflection
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).with_name("images") / "report.png"
WIDTH = 1040


def draw(report: Path, check: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu", "--enable-unsafe-swiftshader"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 1600}, offline=True)
        page.goto(report.resolve().as_uri())
        page.locator(".ranking a", has_text=check).first.dispatch_event("click")
        page.evaluate("document.getElementById('model').viewer.stage.render()")
        view = page.locator("#model").bounding_box()
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": WIDTH, "height": view["y"] + view["height"] + 12})
        browser.close()


if __name__ == "__main__":
    draw(Path(sys.argv[1]), sys.argv[2])
