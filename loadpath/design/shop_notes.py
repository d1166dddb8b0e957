"""What a drawing must say that the solids cannot show."""

from __future__ import annotations

import re

from loadpath.core.errors import InputError
from loadpath.core.vectors import positive
from loadpath.design.parts import Part, Point
from loadpath.design.records import Thread
from loadpath.design.structure import Structure


class ShopNotes(Structure):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.threads: list[Thread] = []
        self.fits: dict[frozenset[Part], tuple[str, str]] = {}
        self.specifications: dict[Part, list[str]] = {}

    def specify(self, part: Part, text: str) -> None:
        """Say on a part's drawing and in the parts list what its solid cannot show, such as a catalogue number."""
        self.require_parts(part)
        if text not in self.specifications.setdefault(part, []):
            self.specifications[part].append(str(text))

    def thread(self, at: Point, name: str, *, diameter: float) -> None:
        """Have the drawing show a thread, such as "M8", on the hole or pin of `diameter` whose axis is through `at`."""
        self.threads.append(Thread(self._point(at), str(name), positive(diameter, "a thread's diameter")))

    def fit(self, first: Part, second: Part, classes: str) -> None:
        """Choose the ISO 286 fit, such as "H7/s6", where one of two parts lies in a bore of the other."""
        self.require_parts(first, second)
        found = re.fullmatch(r"([A-Z]{1,2}\d{1,2})/([a-z]{1,2}\d{1,2})", str(classes))
        if found is None:
            raise InputError(f'"{classes}" is not a fit. Write the bore\'s class and then the shaft\'s, as in "H7/s6".')
        self.fits[frozenset((first, second))] = found[1], found[2]
