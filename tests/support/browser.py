"""Opening a report in headless Chromium."""

from __future__ import annotations

import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import Frame, Page, sync_playwright

# WebGL in software, and none of the browser's own traffic. With no GPU, a drawing that is not kept prints blank.
FLAGS = (
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
TIMEOUT = 120_000  # ms, for a machine that is busy with other tests


@dataclass
class Opened:
    """`errors` are the console's and the scripts'; `requests` are for anything but the file itself."""

    page: Page
    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)

    def settle(self) -> None:
        """Wait until every plot is drawn."""
        self.page.wait_for_selector("body[data-state=ready]", state="attached")


@contextmanager
def opened(path: Path, *, width: int = 1100, height: int = 900) -> Iterator[Opened]:
    """The page with its plots drawn. Each call starts a browser, so share one among tests where you can."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH: install Debian's chromium to test the reports in a browser")
    address = path.resolve().as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        try:
            page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
            page.set_default_timeout(TIMEOUT)
            seen = Opened(page)
            page.on("console", lambda message: seen.errors.append(message.text) if message.type == "error" else None)
            page.on("pageerror", lambda error: seen.errors.append(str(error)))
            page.on("dialog", lambda dialog: (seen.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
            local_prefixes = (address, "data:", "blob:")
            page.on(
                "request",
                lambda request: None if request.url.startswith(local_prefixes) else seen.requests.append(request.url),
            )
            page.goto(address)
            seen.settle()
            yield seen
        finally:
            browser.close()


def in_viewer(page: Page | Frame, expression: str) -> Any:
    """The value of a JavaScript expression on the page's `viewer`, once that has drawn what it was last asked to."""
    found = "const { viewer } = document.getElementById('model')"
    return page.evaluate(f"() => {{ {found}; const value = {expression}; viewer.stage.render(); return value; }}")


def drawn_parts(page: Page | Frame) -> dict[str, np.ndarray]:
    """The points (n, 3) of each part, where they are drawn."""
    parts = in_viewer(page, "[...viewer.machine.parts.values()].map(part => [part.name, [...part.surface.drawn]])")
    return {name: np.reshape(points, (-1, 3)) for name, points in parts}


def picture_of(page: Page | Frame) -> np.ndarray:
    """The 3D view's pixels (rows, columns, 3), from 0 to 1."""
    in_viewer(page, "null")
    return imread(io.BytesIO(page.locator(".lp-stage").screenshot()))[:, :, :3]
