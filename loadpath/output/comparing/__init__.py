"""Two designs side by side. Each is first reduced to the plain data that a result.json holds.

- `records`: that data, for a design that has no package.
- `result`: what differs between two of them.
- `page`: the same as a web page, with both designs in one view.
"""

from loadpath.output.comparing.records import record_of
from loadpath.output.comparing.result import DesignComparison, compare_records
from loadpath.output.stored.changes import Change

__all__ = ["Change", "DesignComparison", "compare_records", "record_of"]
