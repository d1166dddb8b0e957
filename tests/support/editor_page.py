"""Running `loadpath edit`, and working its page in headless Chromium as a user does."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from browser import FLAGS, TIMEOUT
from paths import ROOT
from playwright.sync_api import Page, sync_playwright

LAPTOP = {"width": 1366, "height": 768}


@contextmanager
def served(study: Path | str) -> Iterator[tuple[str, subprocess.Popen]]:
    """The address that the command prints, and its process."""
    command = [sys.executable, "-m", "loadpath", "edit", str(study), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as server:
        try:
            yield server.stdout.readline().strip(), server
        finally:
            server.terminate()


class EditorPage:
    """`errors` are the console's and the scripts'; `strays` are requests to anywhere but the editor."""

    def __init__(self, page: Page, address: str) -> None:
        self.page = page
        self.errors: list[str] = []
        self.strays: list[str] = []
        own = (address.partition("?")[0], "data:", "blob:")
        page.set_default_timeout(TIMEOUT)
        # A command that is refused, as for a wrong value, is logged as a failed load.
        page.on("console", lambda said: said.type != "error" or "400" in said.text or self.errors.append(said.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or self.strays.append(request.url))
        page.goto(address)
        page.wait_for_selector("body[data-revision]")

    @property
    def text(self) -> str:
        return self.page.input_value("#text")

    def press(self, name: str, within: str = "body") -> None:
        self.page.locator(within).get_by_role("button", name=name, exact=True).click()

    def pixel(self, point: tuple[float, float, float]) -> tuple[float, float]:
        """Where a point of the frame is on the screen."""
        seen = self.page.evaluate(
            """async (point) => {
                const main = document.querySelector("script[type=module]").src;
                const { viewer } = await import(new URL("picture.js", main));
                return viewer.project(point);
            }""",
            list(point),
        )
        return seen["clientX"], seen["clientY"]

    def point_at(self, *point: float) -> None:
        self.page.mouse.move(*self.pixel(point))

    def click_at(self, *point: float) -> None:
        self.page.mouse.click(*self.pixel(point))

    def enter(self, text: str) -> None:
        self.page.keyboard.type(text + "\n")

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Wait until what is done inside has changed the study."""
        revision = self.page.get_attribute("body", "data-revision")
        yield
        self.page.wait_for_selector(f"body:not([data-revision='{revision}'])")

    def checked(self) -> str:
        """Wait for the exact result of the text, and give the status."""
        revision = self.page.get_attribute("body", "data-revision")
        self.page.wait_for_selector(f"body[data-stage=exact][data-checked='{revision}']")
        return self.page.inner_text("#status")


@contextmanager
def editor_page(address: str) -> Iterator[EditorPage]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH: install Debian's chromium to test the editor in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        try:
            yield EditorPage(browser.new_page(viewport=LAPTOP), address)
        finally:
            browser.close()
