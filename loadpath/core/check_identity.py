"""The identity of a check: what a limit is known by in every design of a study, whatever it is shown as."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote


class CheckId(NamedTuple):
    """What a limit is known by, in every design of a study. `str()` gives its form for files.

    Attributes:
        kind: The check's kind.
        part: The part, group of parts or named limit that is checked; empty for the whole design. It is not always
            `Check.part`, which is whichever part of a group governs.
        place: What tells it from the other checks of that kind on that part, if there are any.

    Example:
        >>> from loadpath.core.check import CheckId
        >>> identity = CheckId.from_name("shaft fatigue: spindle, keyway 1", "shaft_fatigue")
        >>> identity
        CheckId(kind='shaft_fatigue', part='spindle', place='keyway 1')
        >>> str(identity)
        'shaft_fatigue/spindle/keyway 1'
        >>> CheckId.parse(str(identity)) == identity
        True
    """

    kind: str
    part: str = ""
    place: str = ""

    def __str__(self) -> str:
        escaped = [text.replace("%", "%25").replace("/", "%2F") for text in self]
        return "/".join(escaped).rstrip("/")

    @property
    def title(self) -> str:
        """The title of its check, if that says more than the kind does, as "cap bending" does. Otherwise empty."""
        if not self.part:
            return self.place
        return self.place[1:-1] if self.place.startswith("(") else ""

    @property
    def subject(self) -> str:
        """What is checked: the part, and the place on it if there is one. Empty for the whole design."""
        if self.title or not self.place:
            return self.part
        return f"{self.part}, {self.place}"

    @staticmethod
    def parse(text: str) -> CheckId:
        """The identity that `str()` wrote.

        Args:
            text: Such as "stress/arm": the `id` of a check in a result's JSON.
        """
        return CheckId(*map(unquote, text.split("/", 2)))

    @staticmethod
    def from_name(name: str, kind: str) -> CheckId:
        """The identity of a check that states none, read from a name of the form "title: part, place".

        Different names give different identities. A title that says more than the kind does is kept, in brackets.

        Args:
            name: The check's name.
            kind: The check's kind.
        """
        return _identity_from_name(str(name), str(kind))


@lru_cache(maxsize=8192)
def _identity_from_name(name: str, kind: str) -> CheckId:
    usual_title = kind.replace("_", " ")
    title, _, subject = name.partition(": ")
    if name == usual_title:
        return CheckId(kind)
    if not subject:
        return CheckId(kind, "", name or usual_title)  # no other name has that place, so an empty one may
    if title != usual_title:
        return CheckId(kind, subject, f"({title})")
    part, _, place = subject.partition(", ")
    if part and place and not place.startswith("("):
        return CheckId(kind, part, place)
    return CheckId(kind, subject)
