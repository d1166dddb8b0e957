"""How soon the editor shows a changed size, against a cold `loadpath check` of the same change.

python benchmarks/editor.py [--changes N]

It opens the workbench in headless Chromium, and picks sizes that neither side has met. The page's own clock runs from
the choice in the menu to the frame that shows the result: first the estimate, with rigid joints, and then the exact
check, with new shell models of the joints. "Cold" is a new process. Each side has its own cache of joints, which holds
those of the start design. "Cached" is that command again, when the cache holds every joint.
The exit status is 1 if the estimate takes over a tenth of the cold check's time.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from loadpath.study.workspace import find_study

LIMIT = 0.1
CHANGES = [
    ("leg", "SHS 50x50x3"),
    ("rail", "RHS 80x40x3"),
    ("stretcher", "SHS 40x40x2"),
    ("leg", "SHS 60x60x3"),
    ("rail", "RHS 60x40x2"),
    ("stretcher", "SHS 30x30x2"),
    ("leg", "SHS 40x40x3"),
]
FLAGS = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-background-networking"]
LOADPATH = [sys.executable, "-m", "loadpath"]

# The viewer asks for a frame when it is given a scene, so a timer set in that frame fires after it is drawn.
TIMED_CHANGE = """([name, size]) => new Promise((resolve, reject) => {
    const { dataset } = document.body;
    const revision = String(Number(dataset.revision) + 1);
    const times = {};
    const observer = new MutationObserver(() => {
        const { stage, checked } = dataset;
        if (checked !== revision || stage === "waiting") return;
        if (!document.querySelector("#checks .check")) reject(new Error(document.querySelector("#checks").innerText));
        requestAnimationFrame(() => setTimeout(() => {
            times[stage] = (performance.now() - start) / 1000;
            if (stage !== "exact") return;
            observer.disconnect();
            resolve([times.estimate ?? times.exact, times.exact]);
        }));
    });
    observer.observe(document.body, { attributeFilter: ["data-stage"] });
    const menu = document.querySelector(`[name="variables.${name}.start"]`);
    const start = performance.now();
    menu.value = size;
    menu.dispatchEvent(new Event("change"));
})"""


def check_time(study, sizes, environment):
    command = [*LOADPATH, "check", str(study), *(f"--set={name}={size}" for name, size in sizes.items())]
    start = time.perf_counter()
    status = subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode
    if status not in (0, 1):
        sys.exit(f"loadpath check ended with status {status}.")
    return time.perf_counter() - start


def measured(folder, changes):
    """For each change: the seconds to the estimate, to the exact result, of a cold check and of a cached one."""
    study = shutil.copy(find_study("workbench"), folder)
    of_command, of_editor = ({**os.environ, "LOADPATH_CACHE": str(folder / name)} for name in ("command", "editor"))
    check_time(study, {}, of_command)
    command = [*LOADPATH, "edit", str(study), "--no-browser"]
    with subprocess.Popen(command, env=of_editor, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                chromium = shutil.which("chromium") or shutil.which("chromium-browser")
                browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(server.stdout.readline().strip())
                page.wait_for_selector("body[data-stage=exact]", timeout=600_000)
                sizes = {}
                for name, size in changes:
                    sizes[name] = size
                    checks = [check_time(study, sizes, of_command) for _ in range(2)]
                    yield *page.evaluate(TIMED_CHANGE, [name, size]), *checks
        finally:
            server.terminate()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--changes", type=int, default=len(CHANGES), choices=range(1, len(CHANGES) + 1), metavar="N")
    changes = CHANGES[: parser.parse_args().changes]
    print("| Change | Estimate, s | Exact, s | Cold check, s | Cached check, s |\n|---|---|---|---|---|")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for times in measured(Path(folder), changes):
            name, size = changes[len(rows)]
            rows.append(times)
            print(f"| {name} = {size} | {' | '.join(f'{seconds:.2f}' for seconds in times)} |", flush=True)
    estimate, exact, cold, cached = map(statistics.median, zip(*rows, strict=True))
    print(f"\nMedians over the cold check's: estimate {estimate / cold:.3f}, exact {exact / cold:.3f}.")
    print(f"Over the cached check's: estimate {estimate / cached:.3f}, exact {exact / cached:.3f}.")
    return 0 if estimate <= LIMIT * cold else 1


if __name__ == "__main__":
    sys.exit(main())
