"""The calculation report: one HTML file that needs no network. It shows results, and works out no check again.

`design` lists the chapters, and most other modules make one of them. `page` has the blocks that they are built from,
which a sweep's report uses too. `notebook` is what Jupyter shows.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loadpath.output.report.design import report_html, write_report
else:
    # Loaded on first use: the terminal's output needs `numbers` and `commands`, and none of the slow libraries.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from loadpath.output.report import design

        return getattr(design, name)


__all__ = ["report_html", "write_report"]
