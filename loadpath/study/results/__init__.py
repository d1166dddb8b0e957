"""What ties a stored result to its study.

- `packaging`, `origin` and `inputs`: writing a package, with a record and a copy of the study that it came from.
- `sizes`: what a package's drawings call its size.
- `opening`: a study or a package, as a command's input.
- `rebuilding`: finding that study again, and the values to rebuild the design with.
- `differences`: comparing the rebuilt design with what was stored.

The content of a result.json is plain data, in `loadpath.output.stored`.
"""

from loadpath.study.results.differences import compared
from loadpath.study.results.origin import origin_of
from loadpath.study.results.packaging import write_study_package
from loadpath.study.results.rebuilding import find_study_of, is_stored, stored_values

__all__ = ["compared", "find_study_of", "is_stored", "origin_of", "stored_values", "write_study_package"]
