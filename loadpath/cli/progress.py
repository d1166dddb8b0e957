"""A search's or a sweep's progress, on standard error."""

from __future__ import annotations

import sys

from tqdm import tqdm


class ProgressBar:
    """A progress bar. A line of status ends it, and the next design starts a new one."""

    def __init__(self) -> None:
        self._bar: tqdm[None] | None = None

    def of_search(self, done: int, total: int, best: float | None) -> None:
        # An objective that is neither mass nor cost brings its name and its unit.
        remark = "none feasible yet" if best is None else getattr(best, "text", f"best {best:.2f}")
        self._show("searching", "designs", done, total, remark)

    def of_sweep(self, done: int, rows: int, failed: int) -> None:
        self._show("sweeping", "rows", done, rows, f"{failed} without results" if failed else "")

    def status(self, text: str) -> None:
        self.close()
        print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None

    def _show(self, title: str, unit: str, done: int, total: int, remark: str) -> None:
        if self._bar is None:
            # A log file gets a line now and then, not ten a second.
            interval = 0.2 if sys.stderr.isatty() else 10.0
            self._bar = tqdm(
                total=total, initial=done, desc=title, unit=f" {unit}", mininterval=interval, maxinterval=60
            )
        self._bar.total = total
        self._bar.set_postfix_str(remark, refresh=False)
        self._bar.update(done - self._bar.n)
