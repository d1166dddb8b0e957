"""What a drawing must say that the solids cannot show."""

from __future__ import annotations

import re

from loadpath.core.errors import InputError
from loadpath.core.vectors import positive
from loadpath.design.part_list import PartList
from loadpath.design.parts import Part, Point
from loadpath.design.records import Thread


class ShopNotes(PartList):
    """The base of `Design` that adds threads, fits and specifications. They change no solid and no analysis."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.threads: list[Thread] = []
        self.fits: dict[frozenset[Part], tuple[str, str]] = {}
        self.specifications: dict[Part, list[str]] = {}

    def specify(self, part: Part, text: str) -> None:
        """Say on a part's drawing, and in the parts list, what its solid cannot show.

        Args:
            part: The part.
            text: Such as a catalogue number or a finish. The same text is given only once.

        Raises:
            InputError: If the part is not of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("spindle")
            >>> shaft = design.member("shaft", "ROUND 20", "S235", start=(0, 0, 0), end=(200, 0, 0))
            >>> design.specify(shaft, "Zinc plated")
        """
        self.require_parts(part)
        if text not in self.specifications.setdefault(part, []):
            self.specifications[part].append(str(text))

    def thread(self, at: Point, name: str, *, diameter: float) -> None:
        """Have the drawing show a thread on a hole or a pin that is modelled plain.

        Args:
            at: A point on the axis of the hole or pin.
            name: What the drawing calls the thread, such as "M8".
            diameter: That of the hole or pin as it is modelled, in mm.

        Raises:
            InputError: If the diameter is not above zero.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("spindle")
            >>> shaft = design.member("shaft", "ROUND 20", "S235", start=(0, 0, 0), end=(200, 0, 0))
            >>> design.thread(shaft.end, "M20", diameter=20)
        """
        self.threads.append(Thread(self._require_point(at), str(name), positive(diameter, "a thread's diameter")))

    def fit(self, first: Part, second: Part, classes: str) -> None:
        """Choose the ISO 286 fit where one of two parts lies in a bore of the other.

        Args:
            first: Either part.
            second: The other.
            classes: The bore's tolerance class and then the shaft's, such as "H7/s6".

        Raises:
            InputError: If `classes` is not written so.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("spindle")
            >>> shaft = design.member("shaft", "ROUND 20", "S235", start=(0, 0, 0), end=(200, 0, 0))
            >>> collar = design.body("collar", loadpath.extrusion("CHS 30x5", 15), "S235", along=loadpath.X)
            >>> design.fit(collar, shaft, "H7/s6")
        """
        self.require_parts(first, second)
        match = re.fullmatch(r"([A-Z]{1,2}\d{1,2})/([a-z]{1,2}\d{1,2})", str(classes))
        if match is None:
            raise InputError(f'"{classes}" is not a fit. Write the bore\'s class and then the shaft\'s, as in "H7/s6".')
        bore_class, shaft_class = match.groups()
        self.fits[frozenset((first, second))] = bore_class, shaft_class
