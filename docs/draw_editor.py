"""Make docs/images/editor.png: the workbench in the editor, at a laptop's size.

python docs/draw_editor.py
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from loadpath.study.workspace import find_study

PICTURE = Path(__file__).with_name("images") / "editor.png"
FLAGS = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-background-networking"]


def photograph(address):
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        page.wait_for_selector("body[data-stage=exact]", timeout=600_000)
        page.locator(".check", has_text="deflection").first.click()
        page.wait_for_timeout(1000)
        page.screenshot(path=PICTURE)


def main():
    with tempfile.TemporaryDirectory() as folder:
        study = shutil.copy(find_study("workbench"), folder)
        command = [sys.executable, "-m", "loadpath", "edit", study, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                photograph(server.stdout.readline().strip())
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
